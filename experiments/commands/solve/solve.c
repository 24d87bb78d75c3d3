/* rsmar solve. */
#include "experiments/commands/solve/solve.h"
#include "support/progress.h"

#include <inttypes.h>
#include <math.h>

static bool read_b(const invocation *call, job *j, error *e)
{
    const bool is_given = call->operand_count > 1;
    const char *const name = flag_value(call, "--rhs-variable", NULL);
    selection wanted = {is_given || name ? A_VECTOR : BUNDLED_RHS, name,
                        .length = j->problem.a.csr.rows};
    if (!flag_count(call, "--column", 1, MOST_ROWS, &wanted.column, e) ||
        !read_layout(
            call, is_given || flag_value(call, "--rhs-layout", NULL) ? "--rhs-layout" : "--layout",
            &wanted, e))
        return false;
    if (read_vectors(call->memory, is_given ? call->operands[1] : j->problem.path, wanted, &j->b,
                     e))
        return true;
    return wanted.role == BUNDLED_RHS && e->unsupported &&
           fail(e, BAD_INPUT,
                "%s: " NO_BUNDLED_RHS ", so one is needed: rsmar solve MATRIX RHS -o X.mtx",
                call->operands[0]);
}

static bool read_x0(const invocation *call, job *j, error *e)
{
    const char *const path = flag_value(call, "--x0", NULL);
    selection wanted = {A_VECTOR, .length = j->problem.a.csr.columns, .usual = "x0"};
    return !path || (read_layout(call, "--x0-layout", &wanted, e) &&
                     read_vectors(call->memory, path, wanted, &j->x0, e) &&
                     (j->x0.count == 1 || j->x0.count == j->b.count ||
                      fail(e, BAD_INPUT, "%s: x0 has %" PRId64 " columns, and b has %" PRId64, path,
                           j->x0.count, j->b.count)));
}

/* If anything is complex, all is. */
static bool prepare_vectors(pool *memory, job *j, error *e)
{
    vectors *const all[] = {&j->b, &j->x0, &j->null[0].shown, &j->null[1].shown, NULL};
    j->x = (vectors){j->problem.a.csr.columns, j->b.count, .is_complex = j->problem.a.imaginary};
    for (size_t i = 0; all[i]; i++)
        j->x.is_complex |= all[i]->is_complex;
    for (size_t i = 0; j->x.is_complex && all[i]; i++)
        make_complex(memory, all[i]);
    if (!require_memory(16.0 * (double)j->x.length * (double)j->x.count, "x", e))
        return false;
    j->x.value = NEW(memory, double, j->x.length * j->x.count * (j->x.is_complex ? 2 : 1));
    j->columns = NEW(memory, outcome, j->x.count);
    j->options.null_space = j->null[0].shown.value;
    j->options.null_count = (int32_t)j->null[0].shown.count;
    j->options.left_null_space = j->null[1].shown.value;
    j->options.left_null_count = (int32_t)j->null[1].shown.count;
    return true;
}

static double length_of(const vectors *v, int64_t column)
{
    return vector_length(vector_at(v, column), vector_at(v, column + 1) - vector_at(v, column));
}

/* One for each column of b; or NULL. */
static const double *starts(pool *memory, const job *j)
{
    if (!j->x0.value || j->x0.count == j->b.count)
        return j->x0.value;
    const int64_t length = vector_at(&j->x0, 1) - j->x0.value;
    double *const all = NEW(memory, double, length * j->b.count);
    for (int64_t i = 0; i < length * j->b.count; i++)
        all[i] = j->x0.value[i % length];
    return all;
}

static bool compute(pool *lasting, job *j, error *e)
{
    SCOPED_POOL(memory);
    ticker clock;
    const double started = seconds_now();
    rsmar_result *const results = NEW(&memory, rsmar_result, j->b.count);
    rsmar_sparse *const a = open_matrix(&memory, j, j->x.is_complex, &clock, e);
    j->options.x0 = starts(lasting, j);
    const bool is_done =
        a &&
        check_status(
            j, rsmar_sparse_apply_many(a, j->b.count, j->b.value, j->x.value, &j->options, results),
            results, e);
    const double seconds = (seconds_now() - started) / (double)j->b.count;
    ticker_stop(&clock);
    for (int64_t k = 0; is_done && k < j->b.count; k++) {
        recount_given(j, &results[k]);
        j->columns[k] = (outcome){results[k], seconds, length_of(&j->b, k), length_of(&j->x, k)};
    }
    return is_done;
}

static exit_status solve(const invocation *call)
{
    job j = {.output.name = "x"};
    error e;
    if (!start_job(call, &j, &e) || !read_b(call, &j, &e) || !read_x0(call, &j, &e) ||
        !read_given(call, &j, &e) || !prepare_vectors(call->memory, &j, &e) ||
        !compute(call->memory, &j, &e))
        return error_print(&e);
    const outcome all = outcome_overall(j.columns, j.b.count);
    const rsmar_result *const worst = &all.result;
    j.output.comment =
        format(call->memory, "%s%s", worst->converged ? "" : NOT_CONVERGED ": ", worst->message);
    j.output.is_unconverged = !worst->converged;
    const bool is_finite =
        isfinite(vector_length(j.x.value, vector_at(&j.x, j.x.count) - j.x.value));
    if (is_finite && !(keep_inputs(call, &j, &e) && write_vectors(&j.output, &j.x, &e)))
        return error_print(&e);
    report_solve(call, &j);
    return worst->converged ? DONE : not_converged(call, &j, worst);
}

const command solve_command = {
    "solve",
    "MATRIX [RHS] -o X.mtx",
    "Find the pseudoinverse solution of A x = b",
    1,
    2,
    (const flag[]){
        {"-o", "FILE", "where x goes; - is standard output"},
        FORMAT_FLAG,
        {"--method", "NAME", "one from `rsmar list` (default: chosen from the matrix)"},
        {"--x0", "FILE", "start here, and find the solution nearest to it"},
        JSON_FLAG,
        {"--preconditioner", "NAME",
         "auto, none, jacobi, factor or multigrid (default: auto; none with --method)"},
        {"--backend", "NAME", "use this back end and no other, to test or compare it"},
        RANK_TOLERANCE_FLAG,
        {"--noise", "E", "b holds noise of about E |b|: find a regularised solution"},
        {"--null-space", "FILE", "columns that span the null space of A; they are checked"},
        {"--left-null-space", "FILE", "the same for its transpose"},
        {"--tolerance", "T", "stop at |r| <= T |b| (default: all the accuracy there is)"},
        {"--a-tolerance", "T", "stop at |A r| <= T |A b|"},
        {"--max-iterations", "N", "default: 50 n + 1000"},
        MAX_MEMORY_FLAG,
        {"--restart", "N", "restart an Arnoldi method every N steps"},
        {"--reorthogonalize", NULL, "a second Gram-Schmidt pass"},
        {"--no-lift", NULL, "accept any least-squares solution"},
        {"--index", "N", "with dgmres: the Drazin-inverse solution at this index"},
        LAYOUT_FLAG,
        {"--rhs-layout", "WORDS", "the same for b"},
        {"--x0-layout", "WORDS", "the same for x0"},
        {"--null-layout", "WORDS", "the same for the null spaces"},
        VARIABLE_FLAG,
        {"--rhs-variable", "NAME", "the same for b"},
        {"--column", "N", "solve for this column of b alone"},
        OFFLINE_FLAG,
        {0}},
    solve};
