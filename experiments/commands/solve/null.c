/* rsmar null. */
#include "experiments/commands/solve/solve.h"

static void release(void *basis)
{
    rsmar_sparse_basis_free(basis);
}

static bool compute(const invocation *call, job *j, rsmar_basis *basis, rsmar_result *result,
                    error *e)
{
    SCOPED_POOL(memory);
    ticker clock;
    rsmar_sparse *const a = open_matrix(&memory, j, j->problem.a.imaginary, &clock, e);
    const bool is_done =
        a && check_status(j,
                          rsmar_sparse_null_space(a, flag_value(call, "--left", NULL), &j->options,
                                                  basis, result),
                          result, e);
    ticker_stop(&clock);
    return is_done;
}

static exit_status null(const invocation *call)
{
    job j = {.output.name = flag_value(call, "--left", NULL) ? "W" : "Z"};
    rsmar_basis *const basis = pool_adopt(call->memory, NEW(call->memory, rsmar_basis, 1), release);
    rsmar_result result;
    error e;
    if (!start_job(call, &j, &e) || !compute(call, &j, basis, &result, &e))
        return error_print(&e);
    if (!result.converged)
        return not_converged(call, &j, &result);
    j.output.comment = result.message;
    if (!keep_inputs(call, &j, &e) ||
        !write_sparse_vectors(&j.output, &(matrix){basis->vectors, .imaginary = basis->imaginary},
                              &e))
        return error_print(&e);
    cJSON *const s = json_document(call->memory, "rsmar-null", 1);
    json_add_count(s, "nullity", result.nullity);
    json_add_count(s, "rows", basis->vectors.columns);
    json_add_count(s, "nonzeros", basis->vectors.row_start[basis->vectors.rows]);
    add_remarks(s, "warnings", &result, result.warnings);
    if (!flag_value(call, "--json", NULL))
        print_remarks(summary_stream(call), s);
    print_summary(call, s);
    return DONE;
}

const command null_command = {
    "null",
    "MATRIX -o Z.mtx",
    "Find an orthonormal basis of the null space",
    1,
    1,
    (const flag[]){
        {"-o", "FILE", "where the basis goes, a vector to a column; - is standard output"},
        FORMAT_FLAG,
        {"--left", NULL, "that of the transpose, conjugated if A is complex"},
        RANK_TOLERANCE_FLAG,
        JSON_FLAG,
        MAX_MEMORY_FLAG,
        LAYOUT_FLAG,
        VARIABLE_FLAG,
        OFFLINE_FLAG,
        {0}},
    null};
