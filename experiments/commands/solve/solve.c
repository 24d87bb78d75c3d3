/* rsmar solve. */
#include "experiments/commands/solve/solve.h"
#include "experiments/machine.h"
#include "problems/formats/formats.h"
#include "rsmar_sparse.h"
#include "support/progress.h"
#include "support/ticker.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>

static bool read_b_and_x0(const invocation *call, job *j, error *e)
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
    ticker clock;
    ticker_start(&clock, "examining the matrix");
    j->options.progress = ticker_set;
    j->options.progress_context = &clock;
    const rsmar_status status = rsmar_sparse_solve(&p->a.csr, j->b, j->x, &j->options, &j->result);
    ticker_stop(&clock);
    recount_given(&j->given, &j->result);
    j->seconds = seconds_now() - started;
    return status == RSMAR_OK ||
           fail(e, status == RSMAR_ERROR_MEMORY ? UNAVAILABLE : BAD_INPUT, "%s", j->result.message);
}

static exit_status solve(const invocation *call)
{
    job j = {0};
    error e;
    if (!read_options(call, &j.options, &e) ||
        !problem_read(call->memory, &call->collection, operand_source(call), &j.problem, &e) ||
        !read_b_and_x0(call, &j, &e) ||
        !read_given(call, j.problem.a.csr, &j.given, &j.options, &e) ||
        !compute(call->memory, &j, &e))
        return error_print(&e);
    const char *const comment = format(
        call->memory, "%s%s", !j.result.converged ? "NOT CONVERGED: " : "", j.result.message);
    if (isfinite(vector_length(j.x, j.problem.a.csr.columns)) &&
        !write_vector(flag_value(call, "-o", ""), j.x, j.problem.a.csr.columns, comment, &e))
        return error_print(&e);
    report_solve(call, &j);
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
        JSON_FLAG,
        {"--preconditioner", "NAME",
         "auto, none, jacobi or factor (default: auto; none with --method)"},
        RANK_TOLERANCE_FLAG,
        {"--null-space", "FILE", "columns that span the null space of A; they are checked"},
        {"--left-null-space", "FILE", "the same for its transpose"},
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
