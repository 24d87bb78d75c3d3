#include "pinv/verdict.h"

#include "core/thresholds.h"
#include "pinv/messages.h"
#include "pinv/null_test.h"

#include <string.h>

/* r' A v, for a random v, has the mean square ||A' r||^2 / 3. */
double transpose_residual(linear_map *a, const double *r, double *like_x, double *like_b)
{
    enum { PROBES = 3 };
    if (map_has_transpose(a)) {
        map_apply_transpose(a, r, like_x);
        return vector_norm(&a->domain, like_x);
    }
    double dots[PROBES];
    for (int i = 0; i < PROBES; i++) {
        vector_randomize(&a->domain, like_x, (uint64_t)i + 1);
        map_apply(a, like_x, like_b);
        dots[i] = vector_dot(&a->range, r, like_b);
    }
    return short_norm(dots, PROBES) * sqrt(3.0 / PROBES);
}

/* Whether r is large enough, beside its rounding, to be seen in the null space of A'. */
static bool shows_left_null(const evidence *e)
{
    return e->transpose_residual <= asymmetry_level * e->goal.a->norm * e->norms.r;
}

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
    if (!e->needs_range_symmetry || e->spectrum.structure == RSMAR_SYMMETRIC ||
        e->spectrum.structure == RSMAR_RANGE_SYMMETRIC)
        return RSMAR_NEAREST_YES;
    return e->spectrum.structure == RSMAR_STRUCTURE_UNKNOWN ? RSMAR_NEAREST_IF_RANGE_SYMMETRIC
                                                            : RSMAR_NEAREST_NO;
}

/* A user who asked for something other than A^+ b to full accuracy gets it, and the estimate. */
static bool owes_accuracy(const rsmar_options *o, bool met_tolerance, bool in_range)
{
    return !met_tolerance && o->stop_at_floor && o->index == 0 && (o->lift || in_range);
}

static void conclude(rsmar_stop stop, bool is_owed, bool is_cut_scaled, const rsmar_options *o,
                     rsmar_result *result)
{
    const bool falls_short = is_owed && !is_acceptable(result->error_estimate);
    result->stop = is_success(stop) && falls_short ? RSMAR_STOP_ILL_CONDITIONED : stop;
    result->converged = is_success(result->stop);
    if (!result->converged || o->index > 0)
        result->nearest = RSMAR_NEAREST_NO;
    result->message = result_message(result, o, is_cut_scaled);
}

/* Recomputes the norms from x. */
static void measure_solution(evidence *e, linear_map *a, const system_vectors *v)
{
    SCOPED_ARENA(memory, a->range.work);
    double *const r = vector_new(&a->range, &memory);
    triplet scratch;
    if (!triplet_new(&scratch, a, &memory))
        return;
    map_apply(a, v->x, r);
    vector_sum(&a->range, r, 1, v->b, -1, r);
    e->transpose_residual = transpose_residual(a, r, scratch.vector[RIGHT], scratch.vector[LEFT]);
    e->a_residual = map_is_symmetric(a) ? e->transpose_residual : (double)NAN;
    if (!map_is_symmetric(a) && map_is_square(a) && a->is_aligned) {
        map_apply(a, r, scratch.vector[LEFT]);
        e->a_residual = vector_norm(&a->range, scratch.vector[LEFT]);
    }
    e->norms = (norms){vector_norm(&a->range, r),
                       map_has_transpose(a) ? e->transpose_residual : e->a_residual,
                       vector_norm(&a->domain, v->x)};
}

static rsmar_stop success_by(const evidence *e)
{
    return is_solved(&e->goal, &e->norms) ? RSMAR_STOP_SOLVED : RSMAR_STOP_LEAST_SQUARES;
}

/* If b is null and x0 has no null part, the computed x is rounding error, of which no digit could
 * be right. */
static void settle_zero(evidence *e, linear_map *a, const system_vectors *v)
{
    if (!is_success(e->stop) || is_acceptable(relative_estimate(e->error, e->norms.x)) ||
        (v->x0 && !(e->norms.x <= sharp_enough_level * vector_norm(&a->domain, v->x0))))
        return;
    const double defect = null_defect_of_b(a, v->b);
    if (!(defect <= representable_level))
        return;
    vector_zero(&a->domain, v->x);
    measure_solution(e, a, v);
    e->error = e->null_part = 0;
    e->stop = success_by(e);
    e->spectrum.remarks |= defect > 0 ? RSMAR_WARNING_NULL_B : 0;
}

static void report_spectrum(const spectrum *known, const linear_map *a, rsmar_result *result)
{
    result->condition = isinf(known->least_kept) ? (double)NAN : a->norm / known->least_kept;
    result->nullity = known->nullity;
    result->rank = known->nullity < 0 ? -1 : a->domain.global_n - known->nullity;
    result->structure = known->structure;
    result->suggested_rank_tolerance = known->other_tolerance;
}

static void report(const evidence *e, const rsmar_options *options, rsmar_result *result)
{
    const uint32_t warning_bits = RSMAR_ASSUMED_SPECTRUM - 1;
    const bool is_astray =
        e->needs_range_symmetry && e->spectrum.structure == RSMAR_NOT_RANGE_SYMMETRIC;
    rsmar_stop stop = confirmed_stop(e, options->index > 0);
    if (is_astray && is_success(stop) && options->index == 0)
        stop = RSMAR_STOP_NOT_RANGE_SYMMETRIC;
    const bool is_known = stop != RSMAR_STOP_NOT_RANGE_SYMMETRIC && !is_astray;
    result->method = e->method;
    result->backend = e->backend;
    result->preconditioner = e->preconditioner;
    result->lifted = e->lifted;
    result->consistency = consistency_of(e, stop);
    result->nearest = nearest_of(e);
    result->residual = e->norms.r;
    result->a_residual = e->a_residual;
    result->transpose_residual = e->transpose_residual;
    result->error_estimate = is_known ? relative_estimate(e->error, e->norms.x) : 1;
    report_spectrum(&e->spectrum, e->goal.a, result);
    result->warnings = e->spectrum.remarks & warning_bits;
    if (fmax(options->tolerance, options->a_tolerance) >= 1)
        result->warnings |= RSMAR_WARNING_LOOSE_TOLERANCE;
    result->assumptions = e->spectrum.remarks & ~warning_bits;
    if (e->needs_range_symmetry && e->spectrum.structure == RSMAR_STRUCTURE_UNKNOWN &&
        options->index == 0)
        result->assumptions |= RSMAR_ASSUMED_RANGE_SYMMETRY;
    conclude(stop, owes_accuracy(options, meets_tolerance(&e->goal, &e->norms), e->in_range),
             e->spectrum.is_cut_scaled, options, result);
}

void judge(evidence *e, linear_map *a, const system_vectors *v, const rsmar_options *options,
           rsmar_result *result)
{
    if (options->stop_at_floor && options->index == 0)
        settle_zero(e, a, v);
    e->stop = failed(a->range.work) ? RSMAR_STOP_NOT_FINITE : e->stop;
    report(e, options, result);
}

/* With e = x - A^+ b and the least residual r*, r = r* - A e and A' r = A' r* - A' A e. A' r* is no
 * larger than the singular values that were dropped allow, and r* is zero if the rank is that of
 * the rows. So an estimate of e may be too small for the residuals. */
static bool refutes_estimate(const evidence *e, const rsmar_options *o)
{
    const linear_map *const a = e->goal.a;
    const norms *const n = &e->norms;
    const double dropped = fmax(close_call * null_level, o->rank_tolerance);
    const double in_range =
        contract_factor * a->norm * e->error + null_level * (a->norm * n->x + e->goal.b_norm);
    const bool has_full_rank =
        e->spectrum.nullity == a->domain.global_n - a->range.global_n && e->spectrum.nullity >= 0;
    return has_full_rank
               ? n->r > normwise_margin * in_range
               : e->transpose_residual > normwise_margin * a->norm * (in_range + dropped * n->r);
}

/* Only a method that the user has named may succeed without evidence on the spectrum. */
void judge_solution(linear_map *a, const system_vectors *v, const findings *found, accuracy known,
                    const rsmar_options *options, rsmar_result *result)
{
    SCOPED_ARENA(memory, a->range.work);
    double *const like_x = options->a_tolerance > 0 ? vector_new(&a->domain, &memory) : NULL;
    evidence e = {found->method,   found->backend,       found->preconditioner,
                  .goal = {a},     .error = known.error, .spectrum = found->spectrum,
                  .in_range = true};
    if (all_well(memory.work)) {
        e.goal = goal_for(a, v->b, options, like_x);
        measure_solution(&e, a, v);
    }
    const bool may_assume =
        options->method != RSMAR_AUTOMATIC && known.stop == RSMAR_STOP_ITERATION_LIMIT;
    const bool is_enough = meets_tolerance(&e.goal, &e.norms) && (isfinite(e.error) || may_assume);
    e.stop = !known.stop || is_enough ? success_by(&e) : known.stop;
    if (is_success(e.stop) && refutes_estimate(&e, options)) {
        e.stop = RSMAR_STOP_STAGNATION;
        e.error = INFINITY;
    } else if (known.stop && is_enough && !isfinite(e.error)) {
        e.in_range = false;
        e.spectrum.remarks |= RSMAR_ASSUMED_SPECTRUM;
    }
    judge(&e, a, v, options, result);
    result->iterations = found->steps;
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
    result->backend = e->backend;
    result->structure = e->spectrum.structure;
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
    result->rank = surer->rank;
    result->condition = surer->condition;
    result->warnings =
        (result->warnings & ~(uint32_t)(RSMAR_WARNING_CLOSE_RANK | RSMAR_WARNING_NOISE_ROWS)) |
        surer->warnings;
    result->suggested_rank_tolerance = surer->suggested_rank_tolerance;
    result->assumptions = surer->assumptions;
    conclude(stop, owes_accuracy(options, met_tolerance, !lacks_lift),
             strstr(surer->message, "scaled"), options, result);
}

void judge_basis(rsmar_stop stop, int64_t count, const spectrum *known, rsmar_result *result)
{
    give_up(stop ? stop : RSMAR_STOP_SOLVED, result);
    result->converged = !stop;
    result->nullity = stop ? -1 : count;
    result->warnings = known->remarks;
    result->suggested_rank_tolerance = known->other_tolerance;
    if (!stop || stop == RSMAR_STOP_MEMORY_LIMIT)
        result->message = stop ? "the basis, or the factors that find it, would not fit in memory"
                               : "the vectors are an orthonormal basis of the null space";
    else if (stop == RSMAR_STOP_ILL_CONDITIONED || stop == RSMAR_STOP_STAGNATION)
        result->message = "no basis was found on which A is small; try a larger rank tolerance";
}

void judge_description(const linear_map *a, const findings *found, rsmar_result *result)
{
    const bool is_known = found->spectrum.nullity >= 0;
    give_up(is_known ? RSMAR_STOP_SOLVED : RSMAR_STOP_STAGNATION, result);
    report_spectrum(&found->spectrum, a, result);
    result->converged = is_known;
    result->backend = found->backend;
    result->warnings = found->spectrum.remarks;
    result->message = is_known ? "the rank was found" : "the rank was not found";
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
                          .preconditioner = "none",
                          .backend = "none",
                          .rank = -1};
}

rsmar_status refuse_call(rsmar_result *result, rsmar_status status, const char *message)
{
    give_up((rsmar_stop)0, result);
    result->message = message ? message : rsmar_status_message(status);
    return status;
}
