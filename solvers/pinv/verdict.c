#include "pinv/verdict.h"

#include "pinv/sizes.h"

#include <string.h>

static const uint32_t warning_bits = RSMAR_ASSUMED_SPECTRUM - 1;

/* r' A v, for a random v, has the mean square ||A' r||^2 / 3. */
double transpose_residual(linear_map *a, const double *r, double *like_x, double *like_b)
{
    enum { PROBES = 3 };
    if (a->has_transpose)
        return map_product_norm(a, LEFT, r, like_x);
    double dots[PROBES];
    for (int i = 0; i < PROBES; i++) {
        probe_product(a, RIGHT, NULL, (uint64_t)i + 1, (double *[]){like_x, like_b});
        dots[i] = vector_dot(&a->range, r, like_b);
    }
    return short_norm(dots, PROBES) * sqrt(3.0 / PROBES);
}

/* A r = 0 makes x a least-squares solution only if A is range-symmetric: check A' r itself. */
static outcome confirmed_stop(const evidence *e)
{
    const double allowed = a_residual_allowed(&e->goal, &e->norms);
    if (e->stop == SOLVED || e->stop == FAULT || e->norms.a_r > allowed ||
        e->transpose_residual <= transpose_allowance * allowed)
        return e->stop;
    if (!(e->transpose_residual <= asymmetry_level * e->goal.a->norm * e->norms.r))
        return NOT_RANGE_SYMMETRIC;
    return is_success(e->stop) ? STALLED : e->stop;
}

static rsmar_consistency consistency_of(const evidence *e, outcome end, bool is_drazin)
{
    const norms *const n = &e->norms;
    if (end == SOLVED)
        return RSMAR_CONSISTENT;
    const bool by_rounding = end == LEAST_SQUARES && !is_drazin && n->a_r > e->goal.a_residual;
    const bool is_null = e->transpose_residual <= inconsistency_level * e->goal.a->norm * n->r;
    return by_rounding || is_null || (e->lifted && is_success(end)) ? RSMAR_INCONSISTENT
                                                                    : RSMAR_CONSISTENCY_UNKNOWN;
}

static rsmar_nearest nearest_of(const evidence *e)
{
    if (!e->in_range || e->null_part > null_space_allowance * e->norms.x)
        return RSMAR_NEAREST_NO;
    if (!e->needs_range_symmetry || e->found.spectrum.structure == RSMAR_SYMMETRIC ||
        e->found.spectrum.structure == RSMAR_RANGE_SYMMETRIC)
        return RSMAR_NEAREST_YES;
    return e->found.spectrum.structure == RSMAR_STRUCTURE_UNKNOWN ? RSMAR_NEAREST_IF_RANGE_SYMMETRIC
                                                                  : RSMAR_NEAREST_NO;
}

/* Recomputes the norms from x. */
static void measure_solution(evidence *e, linear_map *a, const system_vectors *v)
{
    SCOPED_ARENA(memory, a->range.work);
    double *const r = vector_new(&a->range, &memory);
    double *scratch[2];
    if (!map_vectors(a, &memory, scratch))
        return;
    map_apply(a, v->x, r);
    vector_sum(&a->range, r, 1, v->b, -1, r);
    e->transpose_residual = transpose_residual(a, r, scratch[RIGHT], scratch[LEFT]);
    e->a_residual = map_is_symmetric(a) ? e->transpose_residual : (double)NAN;
    if (!map_is_symmetric(a) && a->is_aligned)
        e->a_residual = map_product_norm(a, RIGHT, r, scratch[LEFT]);
    e->norms =
        (norms){vector_norm(&a->range, r), a->has_transpose ? e->transpose_residual : e->a_residual,
                vector_norm(&a->domain, v->x)};
}

static outcome success_by(const evidence *e)
{
    return is_solved(&e->goal, &e->norms) ? SOLVED : LEAST_SQUARES;
}

/* If b is null and x0 has no null part, the computed x is rounding error, of which no digit could
 * be right. And x = 0 is right for no other b, unless singular values or rows were dropped. */
static void settle_zero(evidence *e, linear_map *a, const system_vectors *v, const rsmar_options *o)
{
    if (is_success(e->stop) && e->norms.x == 0 && o->rank_tolerance == 0 &&
        !(e->found.spectrum.remarks & RSMAR_WARNING_NOISE_ROWS))
        e->error = INFINITY;
    if (!is_success(e->stop) || is_acceptable(relative_estimate(e->error, e->norms.x)) ||
        (v->x0 && !(e->norms.x <= sharp_enough_level * vector_norm(&a->domain, v->x0))))
        return;
    if (!is_null_b(a, v->b, &e->found.spectrum.remarks))
        return;
    vector_zero(&a->domain, v->x);
    measure_solution(e, a, v);
    e->error = e->null_part = 0;
    e->stop = success_by(e);
}

static void report_spectrum(const spectrum *known, const linear_map *a, rsmar_result *result)
{
    result->condition = isinf(known->least_kept) ? (double)NAN : a->norm / known->least_kept;
    result->nullity = known->nullity;
    result->rank = known->nullity < 0 ? -1 : a->domain.global_n - known->nullity;
    result->structure = known->structure;
    result->suggested_rank_tolerance = known->other_tolerance;
}

static void report_residuals(const evidence *e, rsmar_result *result)
{
    result->method = e->found.method;
    result->backend = e->found.backend;
    result->preconditioner = e->found.preconditioner;
    result->iterations = e->found.steps;
    result->lifted = e->lifted;
    result->structure = e->found.spectrum.structure;
    result->residual = e->norms.r;
    result->a_residual = e->a_residual;
    result->transpose_residual = e->transpose_residual;
}

/* What the solve itself knows of A and of the error. Returns whether x lacks a lift. */
static bool weigh_own(const evidence *e, bool is_known, const rsmar_options *o,
                      rsmar_result *result)
{
    const bool assumes = e->needs_range_symmetry &&
                         e->found.spectrum.structure == RSMAR_STRUCTURE_UNKNOWN && o->index == 0;
    report_spectrum(&e->found.spectrum, e->goal.a, result);
    result->error_estimate = is_known ? relative_estimate(e->error, e->norms.x) : 1;
    result->nearest = nearest_of(e);
    result->warnings = e->found.spectrum.remarks & warning_bits;
    result->assumptions =
        (e->found.spectrum.remarks & ~warning_bits) | (assumes ? RSMAR_ASSUMED_RANGE_SYMMETRY : 0);
    return !o->lift && !e->in_range;
}

/* The same from a surer solve, whose x is the measure of this one. */
static bool weigh_against(const evidence *e, const system_vectors *v, const rsmar_options *o,
                          rsmar_result *result)
{
    const uint32_t on_rank = RSMAR_WARNING_CLOSE_RANK | RSMAR_WARNING_NOISE_ROWS;
    const reference *const surer = v->surer;
    const bool lacks_lift = !o->lift && nearest_of(e) == RSMAR_NEAREST_NO;
    const double norm = vector_norm(surer->space, surer->x);
    vector_sum(surer->space, surer->x, 1, surer->x, -1, v->x);
    const double distance = vector_norm_any_scale(surer->space, surer->x);
    result->error_estimate =
        fmin((norm > 0 ? distance / norm : distance > 0) + surer->result.error_estimate, DBL_MAX);
    result->nearest = lacks_lift ? RSMAR_NEAREST_NO : RSMAR_NEAREST_YES;
    result->nullity = surer->result.nullity;
    result->rank = surer->result.rank;
    result->condition = surer->result.condition;
    result->warnings =
        (e->found.spectrum.remarks & warning_bits & ~on_rank) | surer->result.warnings;
    result->suggested_rank_tolerance = surer->result.suggested_rank_tolerance;
    result->assumptions = surer->result.assumptions;
    return lacks_lift;
}

/* A user who asked for something other than A^+ b to full accuracy gets it, and the estimate. */
void judge(evidence *e, linear_map *a, const system_vectors *v, const rsmar_options *o,
           rsmar_result *result)
{
    const bool is_drazin = o->index > 0;
    const bool is_astray =
        e->needs_range_symmetry && e->found.spectrum.structure == RSMAR_NOT_RANGE_SYMMETRIC;
    if (o->stop_at_floor && !is_drazin)
        settle_zero(e, a, v, o);
    outcome end = failed(a->range.work) ? FAULT : is_drazin ? e->stop : confirmed_stop(e);
    end = is_astray && is_success(end) && !is_drazin ? NOT_RANGE_SYMMETRIC : end;
    report_residuals(e, result);
    result->consistency = consistency_of(e, end, is_drazin);
    const bool lacks_lift = v->surer && end != FAULT
                                ? weigh_against(e, v, o, result)
                                : weigh_own(e, end != NOT_RANGE_SYMMETRIC && !is_astray, o, result);
    if (fmax(o->tolerance, o->a_tolerance) >= 1)
        result->warnings |= RSMAR_WARNING_LOOSE_TOLERANCE;
    const bool owes_accuracy =
        o->stop_at_floor && !is_drazin && !lacks_lift && !meets_tolerance(&e->goal, &e->norms);
    end = is_success(end) && owes_accuracy && !is_acceptable(result->error_estimate)
              ? ILL_CONDITIONED
              : end;
    set_stop(is_drazin && end == LEAST_SQUARES ? RSMAR_STOP_DRAZIN : stop_for(end), result);
    if (!result->converged || is_drazin)
        result->nearest = RSMAR_NEAREST_NO;
    result->message = result_message(
        result, o, v->surer ? v->surer->is_cut_scaled : e->found.spectrum.is_cut_scaled);
    if (end == NOT_RANGE_SYMMETRIC && !a->has_transpose)
        result->message = "A is not range-symmetric once its rounding is taken for zero, so A^+ b "
                          "needs the transpose: give that too, and use lsmr or name no method";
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
        e->found.spectrum.nullity == a->domain.global_n - a->range.global_n &&
        e->found.spectrum.nullity >= 0;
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
    evidence e = {*found,
                  .goal = {a},
                  .norms = {NAN, NAN, NAN},
                  .a_residual = NAN,
                  .transpose_residual = NAN,
                  .error = known.error,
                  .in_range = true};
    if (all_well(memory.work)) {
        e.goal = goal_for(a, v->b, options, like_x);
        measure_solution(&e, a, v);
    }
    const bool may_assume = options->method != RSMAR_AUTOMATIC && known.stop == OUT_OF_STEPS;
    const bool is_enough = meets_tolerance(&e.goal, &e.norms) && (isfinite(e.error) || may_assume);
    e.stop = !known.stop || is_enough ? success_by(&e) : known.stop;
    if (e.stop == STALLED && strcmp(found->preconditioner, "user") == 0)
        e.stop = BAD_PRECONDITIONER;
    if (is_success(e.stop) && refutes_estimate(&e, options)) {
        e.stop = STALLED;
        e.error = INFINITY;
    } else if (known.stop && is_enough && !isfinite(e.error)) {
        e.in_range = false;
        e.found.spectrum.remarks |= RSMAR_ASSUMED_SPECTRUM;
    }
    judge(&e, a, v, options, result);
}

void judge_regularised(const evidence *e, rsmar_result *result)
{
    const bool fits = e->stop != FAULT && e->norms.r <= e->goal.residual;
    give_up(e->stop, result);
    if (fits || (e->stop != OUT_OF_STEPS && e->stop != OUT_OF_MEMORY && e->stop != INTERRUPTED &&
                 e->stop != FAULT))
        set_stop(fits ? RSMAR_STOP_DISCREPANCY : RSMAR_STOP_ABOVE_NOISE, result);
    else if (e->stop == OUT_OF_STEPS)
        result->message = "the noise level was not reached within the limit on iterations";
    result->error_estimate = NAN;
    report_residuals(e, result);
}

void judge_basis(outcome end, int64_t count, const spectrum *known, rsmar_result *result)
{
    give_up(end, result);
    result->nullity = end ? -1 : count;
    result->warnings = known->remarks;
    result->suggested_rank_tolerance = known->other_tolerance;
    if (!end || result->stop == RSMAR_STOP_MEMORY_LIMIT)
        result->message = end ? "the basis, or the factors that find it, would not fit in memory"
                              : "the vectors are an orthonormal basis of the null space";
    else if (end == ILL_CONDITIONED || end == STALLED)
        result->message = "no basis was found on which A is small; try a larger rank tolerance";
}

void judge_description(const linear_map *a, const findings *found, rsmar_result *result)
{
    give_up(found->spectrum.nullity >= 0 ? NO_OBSTACLE
            : found->lacks_room          ? OUT_OF_MEMORY
                                         : STALLED,
            result);
    report_spectrum(&found->spectrum, a, result);
    result->backend = found->backend;
    result->warnings = found->spectrum.remarks;
    result->message = result->converged   ? "the rank was found"
                      : found->lacks_room ? "the rank was not found within the limit on memory"
                                          : "the rank was not found";
}
