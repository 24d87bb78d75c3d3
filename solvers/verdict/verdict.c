#include "verdict/verdict.h"

#include "verdict/levels.h"
#include "verdict/messages.h"

/* A r = 0 makes x a least-squares solution only if A is range-symmetric: check A' r itself. */
static rsmar_stop confirmed_stop(const evidence *e, bool is_drazin)
{
    const norms *const n = &e->norms;
    if (e->stop == RSMAR_STOP_SOLVED || e->stop == RSMAR_STOP_NOT_FINITE)
        return e->stop;
    if (is_drazin)
        return is_success(e->stop) ? RSMAR_STOP_DRAZIN : e->stop;
    const double allowed = a_residual_allowed(&e->goal, n);
    if (n->a_r > allowed || e->transpose_residual <= transpose_allowance * allowed)
        return e->stop;
    if (!shows_left_null(e))
        return RSMAR_STOP_NOT_RANGE_SYMMETRIC;
    return is_success(e->stop) ? RSMAR_STOP_STAGNATION : e->stop;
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

static rsmar_nearest nearest_of(const evidence *e)
{
    if (!e->in_range || e->null_part > null_space_allowance * e->norms.x)
        return RSMAR_NEAREST_NO;
    if (!e->needs_range_symmetry || e->structure == RSMAR_SYMMETRIC ||
        e->structure == RSMAR_RANGE_SYMMETRIC)
        return RSMAR_NEAREST_YES;
    return e->structure == RSMAR_STRUCTURE_UNKNOWN ? RSMAR_NEAREST_IF_RANGE_SYMMETRIC
                                                   : RSMAR_NEAREST_NO;
}

/* A user who asked for something other than A^+ b to full accuracy gets it, and the estimate. */
static bool owes_accuracy(const rsmar_options *o, bool met_tolerance, bool in_range)
{
    return !met_tolerance && o->stop_at_floor && o->index == 0 && (o->lift || in_range);
}

static void conclude(rsmar_stop stop, bool is_owed, const rsmar_options *o, rsmar_result *result)
{
    const bool falls_short = is_owed && !is_acceptable(result->error_estimate);
    result->stop = is_success(stop) && falls_short ? RSMAR_STOP_ILL_CONDITIONED : stop;
    result->converged = is_success(result->stop);
    if (!result->converged || o->index > 0)
        result->nearest = RSMAR_NEAREST_NO;
    result->message = result_message(result, o);
}

void judge(const evidence *e, const rsmar_options *options, rsmar_result *result)
{
    const uint32_t warning_bits = RSMAR_ASSUMED_SPECTRUM - 1;
    const bool is_astray = e->needs_range_symmetry && e->structure == RSMAR_NOT_RANGE_SYMMETRIC;
    rsmar_stop stop = confirmed_stop(e, options->index > 0);
    if (is_astray && is_success(stop) && options->index == 0)
        stop = RSMAR_STOP_NOT_RANGE_SYMMETRIC;
    const bool is_known = stop != RSMAR_STOP_NOT_RANGE_SYMMETRIC && !is_astray;
    result->method = e->method;
    result->preconditioner = e->preconditioner;
    result->lifted = e->lifted;
    result->consistency = consistency_of(e, stop);
    result->nearest = nearest_of(e);
    result->residual = e->norms.r;
    result->a_residual = e->a_residual;
    result->transpose_residual = e->transpose_residual;
    result->condition = isinf(e->sigma) ? (double)NAN : e->goal.a->norm / e->sigma;
    result->error_estimate = is_known ? relative_estimate(e->error, e->norms.x) : 1;
    result->nullity = e->nullity;
    result->structure = e->structure;
    result->warnings = e->remarks & warning_bits;
    result->assumptions = e->remarks & ~warning_bits;
    if (e->needs_range_symmetry && e->structure == RSMAR_STRUCTURE_UNKNOWN && options->index == 0)
        result->assumptions |= RSMAR_ASSUMED_RANGE_SYMMETRY;
    conclude(stop, owes_accuracy(options, meets_tolerance(&e->goal, &e->norms), e->in_range),
             options, result);
}

void judge_regularised(const evidence *e, rsmar_result *result)
{
    const bool was_cut_short = e->stop == RSMAR_STOP_ITERATION_LIMIT ||
                               e->stop == RSMAR_STOP_MEMORY_LIMIT ||
                               e->stop == RSMAR_STOP_MONITOR || e->stop == RSMAR_STOP_NOT_FINITE;
    const bool fits = e->stop != RSMAR_STOP_NOT_FINITE && e->norms.r <= e->goal.residual;
    give_up(fits            ? RSMAR_STOP_DISCREPANCY
            : was_cut_short ? e->stop
                            : RSMAR_STOP_ABOVE_NOISE,
            result);
    if (result->stop == RSMAR_STOP_ITERATION_LIMIT)
        result->message = "the noise level was not reached within the limit on iterations";
    result->converged = fits;
    result->error_estimate = NAN;
    result->method = e->method;
    result->structure = e->structure;
    result->residual = e->norms.r;
    result->a_residual = e->a_residual;
    result->transpose_residual = e->transpose_residual;
}

void judge_against(const rsmar_result *surer, double distance, double surer_norm,
                   bool met_tolerance, const rsmar_options *options, rsmar_result *result)
{
    const double apart = surer_norm > 0 ? distance / surer_norm : distance > 0;
    const bool lacks_lift = !options->lift && result->converged && !result->nearest;
    rsmar_stop stop = result->stop;
    result->error_estimate = fmin(apart + surer->error_estimate, DBL_MAX);
    if (stop == RSMAR_STOP_ILL_CONDITIONED)
        stop =
            result->consistency == RSMAR_CONSISTENT ? RSMAR_STOP_SOLVED : RSMAR_STOP_LEAST_SQUARES;
    result->nearest = lacks_lift ? RSMAR_NEAREST_NO : RSMAR_NEAREST_YES;
    result->nullity = surer->nullity;
    result->warnings = (result->warnings & ~(uint32_t)RSMAR_WARNING_CLOSE_RANK) | surer->warnings;
    result->suggested_rank_tolerance = surer->suggested_rank_tolerance;
    result->assumptions = surer->assumptions;
    conclude(stop, owes_accuracy(options, met_tolerance, !lacks_lift), options, result);
}

void judge_basis(rsmar_stop stop, int64_t count, uint32_t warnings, rsmar_result *result)
{
    give_up(stop ? stop : RSMAR_STOP_SOLVED, result);
    result->converged = !stop;
    result->nullity = stop ? -1 : count;
    result->warnings = warnings;
    if (!stop || stop == RSMAR_STOP_MEMORY_LIMIT)
        result->message = stop ? "the basis, or the factors that find it, would not fit in memory"
                               : "the vectors are an orthonormal basis of the null space";
}

void give_up(rsmar_stop stop, rsmar_result *result)
{
    result->stop = stop;
    result->converged = false;
    result->consistency = RSMAR_CONSISTENCY_UNKNOWN;
    result->nearest = RSMAR_NEAREST_NO;
    result->error_estimate = 1;
    result->message = stop_message(stop);
}

rsmar_result blank_result(rsmar_method method)
{
    return (rsmar_result){.method = method,
                          .residual = NAN,
                          .a_residual = NAN,
                          .transpose_residual = NAN,
                          .condition = NAN,
                          .error_estimate = 1,
                          .nullity = -1,
                          .preconditioner = "none"};
}

rsmar_status refuse_call(rsmar_result *result, rsmar_status status, const char *message)
{
    give_up((rsmar_stop)0, result);
    result->message = message ? message : rsmar_status_message(status);
    return status;
}

bool shows_left_null(const evidence *e)
{
    return e->transpose_residual <= asymmetry_level * e->goal.a->norm * e->norms.r;
}

bool may_hide_direction(const rsmar_result *result)
{
    const double sigma = 1 / result->condition;
    return result->stop == RSMAR_STOP_LEAST_SQUARES && sigma < suspect_level &&
           rank_gap * result->transpose_residual > sigma * result->a_norm * result->residual;
}

rsmar_stop success_by(const goal *g, const norms *n)
{
    return is_solved(g, n) ? RSMAR_STOP_SOLVED : RSMAR_STOP_LEAST_SQUARES;
}

rsmar_structure structure_by(double left_defect)
{
    return left_defect > asymmetry_level ? RSMAR_NOT_RANGE_SYMMETRIC : RSMAR_RANGE_SYMMETRIC;
}
