#include "verdict/verdict.h"

#include "verdict/levels.h"

/* A r = 0 makes x a least-squares solution only if A is range-symmetric: check A' r itself. */
static rsmar_stop confirmed_stop(const evidence *e)
{
    const norms *const n = &e->norms;
    if (e->stop == RSMAR_STOP_SOLVED || e->stop == RSMAR_STOP_NOT_FINITE)
        return e->stop;
    if (e->is_drazin)
        return is_success(e->stop) ? RSMAR_STOP_DRAZIN : e->stop;
    const double allowed = a_residual_allowed(&e->goal, n);
    if (n->a_r > allowed || e->transpose_residual <= transpose_allowance * allowed)
        return e->stop;
    if (e->transpose_residual > asymmetry_level * e->goal.a->norm * n->r)
        return RSMAR_STOP_NOT_RANGE_SYMMETRIC;
    return is_success(e->stop) ? RSMAR_STOP_STAGNATION : e->stop;
}

static bool is_in_doubt(const evidence *e, rsmar_stop stop)
{
    const norms *const n = &e->norms;
    const double sigma = e->doubts.sigma;
    if (e->doubts.left_direction && !e->lifted)
        return true;
    if (stop == RSMAR_STOP_SOLVED)
        return n->r / sigma > error_limit * n->x;
    const bool is_signal = sigma < sqrt(DBL_EPSILON) * e->goal.a->norm;
    return (is_signal && e->doubts.a_residual_left / sigma / sigma > null_space_allowance * n->x) ||
           DBL_EPSILON * e->goal.a->norm * (n->r / sigma + n->x) / sigma > error_limit * n->x;
}

static rsmar_consistency consistency_of(const evidence *e, rsmar_stop stop)
{
    const norms *const n = &e->norms;
    if (stop == RSMAR_STOP_SOLVED)
        return RSMAR_CONSISTENT;
    const bool by_rounding = stop == RSMAR_STOP_LEAST_SQUARES && n->a_r > e->goal.a_residual;
    const bool is_null = e->transpose_residual <= inconsistency_level * e->goal.a->norm * n->r;
    return by_rounding || is_null || (e->lifted && is_success(stop)) ? RSMAR_INCONSISTENT
                                                                     : RSMAR_CONSISTENCY_UNKNOWN;
}

static rsmar_nearest nearest_of(const evidence *e, rsmar_stop stop)
{
    const rsmar_structure structure = e->goal.a->user.structure;
    if (!is_success(stop) || !e->in_range || e->is_drazin ||
        e->doubts.null_part > null_space_allowance * e->norms.x)
        return RSMAR_NEAREST_NO;
    if (!e->needs_range_symmetry || structure == RSMAR_SYMMETRIC ||
        structure == RSMAR_RANGE_SYMMETRIC)
        return RSMAR_NEAREST_YES;
    return structure == RSMAR_STRUCTURE_UNKNOWN ? RSMAR_NEAREST_IF_RANGE_SYMMETRIC
                                                : RSMAR_NEAREST_NO;
}

void judge(const evidence *e, rsmar_result *result)
{
    rsmar_stop stop = confirmed_stop(e);
    if (is_success(stop) && !meets_tolerance(&e->goal, &e->norms) && !e->is_drazin &&
        is_in_doubt(e, stop))
        stop = RSMAR_STOP_ILL_CONDITIONED;
    result->stop = stop;
    result->converged = is_success(stop);
    result->lifted = e->lifted;
    result->consistency = consistency_of(e, stop);
    result->nearest = nearest_of(e, stop);
    result->residual = e->norms.r;
    result->transpose_residual = e->transpose_residual;
    result->condition = isinf(e->doubts.sigma) ? (double)NAN : e->goal.a->norm / e->doubts.sigma;
}
