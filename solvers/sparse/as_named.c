/* librsmar on the whole matrix, with no preconditioner, Jacobi's or the user's.
 *
 * Where the components can be factorised cheaply, they say whether A is range-symmetric, and their
 * x measures the iteration's error. */
#include "pinv/null_test.h"
#include "pinv/verdict.h"
#include "sparse/object.h"

#include <string.h>

static bool can_judge(const rsmar_result *surer)
{
    return surer->converged || surer->stop == RSMAR_STOP_ILL_CONDITIONED;
}

static rsmar_result solve_to_check(rsmar_sparse *a, const rsmar_options *asked, batch *column)
{
    rsmar_options o;
    rsmar_options_init(&o);
    o.x0 = asked->x0;
    o.max_memory = asked->max_memory;
    o.rank_tolerance = asked->rank_tolerance;
    rsmar_result surer = blank_result(RSMAR_AUTOMATIC);
    batch_start(column, &a->map);
    if (asked->stop_at_floor && asked->noise == 0)
        solve_by_components(a, &o, TO_CHECK, 1, column, &surer);
    forgive_overflow(&a->work);
    const bool met_limit = forgive_limit(&a->work);
    surer = met_limit ? blank_result(RSMAR_AUTOMATIC) : surer;
    if (met_limit || (asked->max_memory > 0 && a->work.held > (double)asked->max_memory / 8)) {
        direct_sum_free(&a->whole); /* the iteration has the better use for the memory */
        direct_sum_free(&a->quiet);
    }
    return surer;
}

/* A tolerance on ||A r|| was met if the iteration succeeded with more than rounding in it. */
static bool met_tolerance(const rsmar_options *o, double b_norm, const rsmar_result *r)
{
    const double allowed = fmax(o->tolerance * b_norm, o->absolute_tolerance);
    return r->converged && ((allowed > 0 && r->residual <= allowed) || o->a_tolerance > 0);
}

static bool add_jacobi(rsmar_sparse *a, rsmar_options *o)
{
    o->precondition = o->precondition_transpose = jacobi_apply;
    o->precondition_context = &a->jacobi;
    return a->jacobi.inverse || !map_is_square(&a->map) ||
           jacobi_new(&a->a, &a->map, &a->memory, &a->jacobi);
}

rsmar_status solve_as_named(rsmar_sparse *a, const rsmar_options *asked, batch *column,
                            rsmar_result *result)
{
    SCOPED_ARENA(memory, &a->work);
    const space *const domain = &a->map.domain;
    rsmar_options o = *asked;
    batch check = {1, column->b, column->x0, vector_new(domain, &memory)};
    if (!all_well(&a->work))
        return RSMAR_OK;
    const rsmar_result surer = solve_to_check(a, asked, &check);
    rsmar_operator op = sparse_operator(&a->a);
    if (op.structure == RSMAR_STRUCTURE_UNKNOWN && can_judge(&surer))
        op.structure = surer.structure == RSMAR_SYMMETRIC ? RSMAR_RANGE_SYMMETRIC : surer.structure;
    o.setup = a->setup = a->setup ? a->setup : rsmar_setup_new();
    if (o.max_memory > 0)
        o.max_memory = (int64_t)fmax((double)o.max_memory - a->work.held, 1);
    if (failed(&a->work) || (o.preconditioner == RSMAR_PRECONDITIONER_JACOBI && !add_jacobi(a, &o)))
        return RSMAR_OK;
    const rsmar_status status = rsmar_solve(&op, column->b, column->x, &o, result);
    if (status != RSMAR_OK)
        return status;
    if (!asked->precondition && strcmp(result->preconditioner, "user") == 0)
        result->preconditioner = "jacobi";
    if (can_judge(&surer) && result->stop != RSMAR_STOP_NOT_FINITE) {
        const double surer_norm = vector_norm(domain, check.x);
        const bool met = met_tolerance(asked, vector_norm(&a->map.range, column->b), result);
        vector_sum(domain, check.x, 1, check.x, -1, column->x);
        judge_against(&surer, vector_norm_any_scale(domain, check.x), surer_norm, met, &o, result);
        result->warnings |= check_given_vectors(&a->map, asked, result->nullity);
    }
    return RSMAR_OK;
}
