/* rsmar solve. */
#include "experiments/commands/commands.h"
#include "experiments/machine.h"
#include "problems/formats/formats.h"
#include "rsmar_sparse.h"
#include "support/progress.h"
#include "support/ticker.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>

typedef struct {
    problem problem;
    const double *b;
    double *x;
    rsmar_options options;
    rsmar_result result;
    double seconds;
} job;

static bool read_method(const invocation *call, rsmar_method *id, error *e)
{
    const char *const name = flag_value(call, "--method", "auto");
    if (same(name, "auto") || rsmar_method_find(name, id) == RSMAR_OK)
        return true;
    const char **names = NULL;
    size_t count = 0;
    for (rsmar_method m = RSMAR_GMRES; rsmar_method_describe(m); m++)
        *APPEND(call->memory, names, count) = rsmar_method_describe(m)->name;
    error_set(e, BAD_INPUT, "--method: unknown method \"%s\"", name);
    suggest(e, name, names, count);
    return false;
}

static bool read_options(const invocation *call, rsmar_options *o, error *e)
{
    int64_t index = 0;
    double megabytes = INFINITY;
    rsmar_options_init(o);
    if (!flag_value(call, "-o", NULL))
        return fail(e, BAD_INPUT, "solve: name a file for x, with -o X.mtx");
    if (!read_method(call, &o->method, e) || !flag_real(call, "--tolerance", &o->tolerance, e) ||
        !flag_real(call, "--a-tolerance", &o->a_tolerance, e) ||
        !flag_real(call, "--rank-tolerance", &o->rank_tolerance, e) ||
        !flag_real(call, "--max-memory", &megabytes, e) ||
        !flag_count(call, "--max-iterations", 0, INT32_MAX, &o->max_iterations, e) ||
        !flag_count(call, "--restart", 0, INT32_MAX, &o->restart, e) ||
        !flag_count(call, "--index", 1, 16, &index, e))
        return false;
    const char *const pc = flag_value(call, "--preconditioner", NULL);
    if (pc && rsmar_sparse_preconditioner_find(pc, &o->preconditioner))
        return fail(e, BAD_INPUT, "no");
    o->index = (int32_t)index;
    o->max_memory = (int64_t)fmax(fmin(1e6 * megabytes, 1e18), 1);
    o->lift = !flag_value(call, "--no-lift", NULL);
    o->reorthogonalize = flag_value(call, "--reorthogonalize", NULL);
    o->vector_path = chosen_vector_path();
    return index == 0 || o->method == RSMAR_DGMRES ||
           fail(e, BAD_INPUT, "--index is for --method dgmres");
}

static bool read_vectors(const invocation *call, job *j, error *e)
{
    const bool is_given = call->operand_count > 1;
    rhs_source rhs = {is_given ? RHS_FILE : RHS_BUNDLED, is_given ? call->operands[1] : NULL,
                      flag_value(call, "--rhs-variable", NULL)};
    if (!flag_count(call, "--column", 1, MOST_ROWS, &rhs.column, e))
        return false;
    if (!(j->b = rhs_build(call->memory, &j->problem, &rhs, e)))
        return !is_given && e->unsupported
                   ? fail(e, BAD_INPUT,
                          "%s: " NO_BUNDLED_RHS
                          ", so one is needed: rsmar solve MATRIX RHS -o X.mtx",
                          call->operands[0])
                   : false;
    const char *const x0 = flag_value(call, "--x0", NULL);
    return !x0 || (j->options.x0 = read_vector(call->memory, x0, (selection){A_VECTOR},
                                               j->problem.a.csr.columns, e));
}

static bool compute(pool *memory, job *j, error *e)
{
    const problem *const p = &j->problem;
    j->x = NEW(memory, double, p->a.csr.columns);
    j->options.max_memory = (int64_t)fmin((double)j->options.max_memory, memory_for_solver());
    const double started = seconds_now();
    const rsmar_status status = rsmar_sparse_solve(&p->a.csr, j->b, j->x, &j->options, &j->result);
    j->seconds = seconds_now() - started;
    return status == RSMAR_OK ||
           fail(e, status == RSMAR_ERROR_MEMORY ? UNAVAILABLE : BAD_INPUT, "%s", j->result.message);
}

static cJSON *summarize(pool *memory, const job *j)
{
    static const char *const consistency[] = {"unknown", "consistent", "inconsistent"};
    static const char *const nearest[] = {"no", "if-range-symmetric", "yes"};
    const rsmar_result *const r = &j->result;
    cJSON *const s = json_document(memory, "rsmar-solve", 1);
    cJSON_AddStringToObject(s, "method",
                            r->method == RSMAR_AUTOMATIC ? "auto"
                                                         : rsmar_method_describe(r->method)->name);
    cJSON_AddBoolToObject(s, "automatic", j->options.method == RSMAR_AUTOMATIC);
    cJSON_AddBoolToObject(s, "converged", r->converged);
    cJSON_AddStringToObject(s, "stop", rsmar_stop_name(r->stop));
    json_add_count(s, "iterations", r->iterations);
    json_add_count(s, "products", r->products);
    cJSON_AddNumberToObject(s, "seconds", j->seconds);
    cJSON_AddNumberToObject(s, "residual", r->residual);
    cJSON_AddNumberToObject(s, "a_residual", r->a_residual);
    cJSON_AddNumberToObject(s, "transpose_residual", r->transpose_residual);
    cJSON_AddNumberToObject(s, "b_norm", vector_length(j->b, j->problem.a.csr.rows));
    cJSON_AddNumberToObject(s, "x_norm", vector_length(j->x, j->problem.a.csr.columns));
    cJSON_AddNumberToObject(s, "a_norm", r->a_norm);
    cJSON_AddNumberToObject(s, "condition", r->condition);
    cJSON_AddStringToObject(s, "system", consistency[r->consistency]);
    cJSON_AddBoolToObject(s, "lifted", r->lifted);
    cJSON_AddStringToObject(s, "range_symmetric", range_symmetry_in_words(r->structure));
    cJSON_AddStringToObject(s, j->options.x0 ? "nearest_x0" : "minimum_norm", nearest[r->nearest]);
    cJSON_AddStringToObject(s, "message", r->message);
cJSON_AddNumberToObject(s,"error_estimate",r->error_estimate);cJSON_AddNumberToObject(s,"nullity",(double)r->nullity);cJSON_AddNumberToObject(s,"warnings",r->warnings|r->assumptions);cJSON_AddStringToObject(s,"preconditioner",r->preconditioner);cJSON_AddNumberToObject(s,"T",r->suggested_rank_tolerance);return s;
}

static exit_status solve(const invocation *call)
{
    job j = {0};
    error e;
    if (!read_options(call, &j.options, &e) || !problem_read(call->memory, &call->collection, operand_source(call), &j.problem, &e) ||
        !read_vectors(call, &j, &e) || !compute(call->memory, &j, &e))
        return error_print(&e);
    const char *const comment =
        format(call->memory, "%s%s", !j.result.converged ? "NOT CONVERGED: " : "", j.result.message);
    if (isfinite(vector_length(j.x, j.problem.a.csr.columns)) &&
        !write_vector(flag_value(call, "-o", ""), j.x, j.problem.a.csr.columns, comment, &e))
        return error_print(&e);
    print_summary(call, summarize(call->memory, &j));
    if (j.result.converged)
        return DONE;
    warn("not converged: %s", j.result.message);
    return j.result.stop == RSMAR_STOP_MEMORY_LIMIT && !flag_value(call, "--max-memory", NULL)
               ? UNAVAILABLE
               : NOT_MET;
}

const command solve_command = {
    "solve",
    "MATRIX [RHS] -o X.mtx",
    "Find the pseudoinverse solution of A x = b",
    1,
    2,
    (const flag[]){
        {"-o", "FILE", "where x goes, as a Matrix Market array"},
        {"--method", "NAME", "one from `rsmar list` (default: chosen from the matrix)"},
        {"--x0", "FILE", "start here, and find the solution nearest to it"},
JSON_FLAG,{"--rank-tolerance","T",""},{"--preconditioner","N",""},
        {"--tolerance", "T", "stop at |r| <= T |b| (default: all the accuracy there is)"},
        {"--a-tolerance", "T", "stop at |A r| <= T |A b|"},
        {"--max-iterations", "N", "default: 50 n + 1000"},
        {"--max-memory", "MB", "default: what is available"},
        {"--restart", "N", "restart an Arnoldi method every N steps"},
        {"--reorthogonalize", NULL, "a second Gram-Schmidt pass"},
        {"--no-lift", NULL, "accept any least-squares solution"},
        {"--index", "N", "with dgmres: the Drazin-inverse solution at this index"},
        VARIABLE_FLAG,
        {"--rhs-variable", "NAME", "the same for b"},
        {"--column", "N", "the column to take, of a right-hand side with several"},
        OFFLINE_FLAG,
        {0}},
    solve};
