/* One of librsmar's iterations on the whole matrix, with no preconditioner, Jacobi's or the user's.
 *
 * An iteration cannot see all of A. Where the pieces can be factorised cheaply, they say whether A
 * is range-symmetric, and their x measures the iteration's error. */
#include "sparse/front.h"
#include "verdict/verdict.h"

#include <string.h>

static bool can_judge(const rsmar_result *surer)
{
    return surer->converged || surer->stop == RSMAR_STOP_ILL_CONDITIONED;
}

static rsmar_result solve_to_check(const call *c, double *x)
{
    rsmar_options o;
    rsmar_options_init(&o);
    o.x0 = c->options->x0;
    o.max_memory = c->options->max_memory;
    o.rank_tolerance = c->options->rank_tolerance;
    rsmar_result surer = blank_result(RSMAR_AUTOMATIC);
    if (c->options->stop_at_floor && c->options->noise == 0)
        solve_by_pieces(&(call){c->a, &o, {c->task.b, c->task.x0, x}, c->b_scale}, true, &surer);
    forgive_overflow(&c->a->work);
    if (c->options->max_memory > 0 && c->a->work.held > (double)c->options->max_memory / 8)
        whole_free(&c->a->whole); /* the iteration has the better use for the memory */
    return surer;
}

/* A tolerance on ||A r|| was met if the iteration succeeded with more than rounding in it. */
static bool met_tolerance(const call *c, const rsmar_result *r)
{
    const rsmar_options *const o = c->options;
    const double allowed =
        fmax(o->tolerance * vector_norm(&c->a->map.range, c->task.b), o->absolute_tolerance);
    return r->converged && ((allowed > 0 && r->residual <= allowed) || o->a_tolerance > 0);
}

static bool add_jacobi(rsmar_sparse *a, rsmar_options *o)
{
    o->precondition = jacobi_apply;
    o->precondition_context = &a->jacobi;
    return a->jacobi.inverse || !map_is_square(&a->map) ||
           jacobi_new(&a->a, &a->map, &a->memory, &a->jacobi);
}

rsmar_status solve_as_named(const call *c, rsmar_result *result)
{
    rsmar_sparse *const a = c->a;
    SCOPED_ARENA(memory, &a->work);
    const space *const domain = &a->map.domain;
    rsmar_options o = *c->options;
    double *surer_x = NULL;
    if (!vectors_new(domain, &memory, &surer_x, 1))
        return RSMAR_OK;
    const rsmar_result surer = solve_to_check(c, surer_x);
    rsmar_operator op = sparse_operator(&a->a);
    if (op.structure == RSMAR_STRUCTURE_UNKNOWN && can_judge(&surer))
        op.structure = surer.structure == RSMAR_SYMMETRIC ? RSMAR_RANGE_SYMMETRIC : surer.structure;
    o.setup = a->setup = a->setup ? a->setup : rsmar_setup_new();
    if (failed(&a->work) || (o.preconditioner == RSMAR_PRECONDITIONER_JACOBI && !add_jacobi(a, &o)))
        return RSMAR_OK;
    const rsmar_status status = rsmar_solve(&op, c->task.b, c->task.x, &o, result);
    if (status != RSMAR_OK)
        return status;
    if (!c->options->precondition && strcmp(result->preconditioner, "user") == 0)
        result->preconditioner = "jacobi";
    if (can_judge(&surer) && result->stop != RSMAR_STOP_NOT_FINITE) {
        const double surer_norm = vector_norm(domain, surer_x);
        vector_sum(domain, surer_x, 1, surer_x, -1, c->task.x);
        judge_against(&surer, vector_norm_any_scale(domain, surer_x), surer_norm,
                      met_tolerance(c, result), c->options, result);
    }
    return RSMAR_OK;
}
