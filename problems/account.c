#include "problems/account.h"

#include "support/memory.h"

#include <float.h>

static void release(void *object)
{
    account_free_factors(object);
}

account *account_new(pool *memory, const matrix *a, double rank_tolerance)
{
    account *const of = NEW(memory, account, 1);
    matrix *const copy = NEW(memory, matrix, 1);
    *copy = *a;
    *of = (account){.memory = memory,
                    .a = copy,
                    .symmetry = matrix_symmetry(a),
                    .rank_tolerance = rank_tolerance,
                    .facts.rank = -1};
    return pool_adopt(memory, of, release);
}

void account_free_factors(account *of)
{
    rsmar_sparse_free(of->solver);
    of->solver = NULL;
}

static rsmar_status open_solver(account *of, rsmar_options *options)
{
    const matrix *const a = of->a;
    rsmar_options_init(options);
    options->max_memory = (int64_t)memory_for_solver();
    options->rank_tolerance = of->rank_tolerance;
    if (of->solver)
        return RSMAR_OK;
    return a->imaginary ? rsmar_sparse_new_complex(&a->csr, a->imaginary, &of->solver)
                        : rsmar_sparse_new(&a->csr, &of->solver);
}

static bool lacks_memory(rsmar_status status, const rsmar_result *result)
{
    return status == RSMAR_ERROR_MEMORY || result->stop == RSMAR_STOP_MEMORY_LIMIT;
}

/* What is known stays, since titles and methods may already rest on it. */
static void learn(matrix_facts *known, const rsmar_result *found)
{
    if (known->rank < 0)
        known->rank = found->rank;
    if (known->structure == RSMAR_STRUCTURE_UNKNOWN)
        known->structure = found->structure;
    if (found->warnings & (RSMAR_WARNING_CLOSE_RANK | RSMAR_WARNING_SAVED_DIGITS))
        known->is_close_call = true;
}

static void describe(account *of, bool insists, const char *backend)
{
    rsmar_options options;
    rsmar_result found = {0};
    rsmar_status status = open_solver(of, &options);
    options.backend = backend;
    if (status == RSMAR_OK)
        status = rsmar_sparse_describe(of->solver, insists, &options, &found);
    of->facts.lacked_memory |= lacks_memory(status, &found);
    if (status == RSMAR_OK)
        learn(&of->facts, &found);
}

/* The cheapest back end may need no count of the null vectors for x. The SVD always has one. */
matrix_facts account_facts(account *of, bool insists)
{
    const unsigned effort = insists ? EXAMINED_FULLY : EXAMINED_BRIEFLY;
    if (of->facts.rank < 0 && of->effort < effort) {
        of->effort = effort;
        describe(of, insists, NULL);
        if (of->facts.rank < 0 && of->facts.structure != RSMAR_STRUCTURE_UNKNOWN)
            describe(of, false, "svd");
    }
    return of->facts;
}

rsmar_structure account_structure(account *of)
{
    const bool is_real = !of->a->imaginary;
    if (of->symmetry == (is_real ? SYMMETRIC : HERMITIAN))
        return RSMAR_SYMMETRIC;
    if (is_real && of->symmetry == SKEW_SYMMETRIC)
        return RSMAR_RANGE_SYMMETRIC;
    if (!is_square(of->a))
        return RSMAR_NOT_RANGE_SYMMETRIC;
    return of->facts.structure != RSMAR_STRUCTURE_UNKNOWN ? of->facts.structure
                                                          : account_facts(of, false).structure;
}

/* For some b, a solve drops tiny rows as noise. The account has one rank for every b, so they are
 * put back, and that choice is a close call. */
static rsmar_status solve_with_all_rows(account *of, const double *b, double *x,
                                        rsmar_options *options, rsmar_result *result)
{
    const int64_t rank = account_facts(of, true).rank;
    of->facts.is_close_call = true;
    options->rank_tolerance = DBL_MIN;
    const rsmar_status status = rsmar_sparse_apply(of->solver, b, x, options, result);
    if (result->converged && result->rank != rank) {
        result->converged = false;
        result->message = "some rows of A are so small that they may be noise";
    }
    return status;
}

static const error *failure_of(account *of, rsmar_status status, const rsmar_result *result)
{
    error *const e = NEW(of->memory, error, 1);
    if (lacks_memory(status, result))
        error_set(e, UNAVAILABLE, "A^+ b needs more than the %s of memory that is free",
                  bytes_in_words(memory_for_solver()).text);
    else
        error_set(e, NOT_MET,
                  "the solver finds no A^+ b that can be trusted (%s). If the smallest singular "
                  "values of A mean nothing, set \"rank_tolerance\"",
                  result->stop == RSMAR_STOP_ILL_CONDITIONED ? "A is too ill-conditioned for this b"
                                                             : result->message);
    return e;
}

static reference_solution solve(account *of, const double *b, const double *x0)
{
    double *const x = NEW(of->memory, double, of->a->csr.columns);
    rsmar_options options;
    rsmar_result result = {.message = "the matrix holds a NaN or an infinity"};
    rsmar_status status = open_solver(of, &options);
    options.x0 = x0;
    if (status == RSMAR_OK)
        status = rsmar_sparse_apply(of->solver, b, x, &options, &result);
    if (status == RSMAR_OK && (result.warnings & RSMAR_WARNING_NOISE_ROWS))
        status = solve_with_all_rows(of, b, x, &options, &result);
    else if (status == RSMAR_OK)
        learn(&of->facts, &result);
    if (status != RSMAR_OK || !result.converged)
        return (reference_solution){.b = b, .x0 = x0, .failure = failure_of(of, status, &result)};
    return (reference_solution){.b = b,
                                .x0 = x0,
                                .x = x,
                                .error_estimate = result.error_estimate,
                                .residual = result.residual,
                                .consistency = result.consistency};
}

reference_solution account_solve(account *of, const double *b, const double *x0)
{
    for (size_t i = 0; i < of->reference_count; i++)
        if (of->references[i].b == b && of->references[i].x0 == x0)
            return of->references[i];
    const reference_solution found = solve(of, b, x0);
    return *APPEND(of->memory, of->references, of->reference_count) = found;
}

bool account_apply(account *of, const double *b, double *x)
{
    rsmar_options options;
    rsmar_result result;
    return open_solver(of, &options) == RSMAR_OK &&
           rsmar_sparse_apply(of->solver, b, x, &options, &result) == RSMAR_OK &&
           result.converged && !(result.warnings & RSMAR_WARNING_NOISE_ROWS) &&
           (result.rank < 0 || result.rank == of->facts.rank);
}
