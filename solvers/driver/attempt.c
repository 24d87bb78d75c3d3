#include "driver/attempt.h"

#include "driver/iterate.h"

/* ||A' r|| can exceed ||A r|| by up to the condition number even if A is range-symmetric. */
static const double transpose_allowance = 1e3;
/* Beyond this ||A' r|| / (||A|| ||r||), rounding is not the explanation. */
static const double asymmetry_level = 1e-6;
/* With ||A r|| / (||A|| ||r||) below this, a run that was cut short has found an inconsistency. */
static const double inconsistency_level = 1e-10;
/* With more of x than this in doubt, it is a solution but is not called the nearest. */
static const double null_space_allowance = 1e-6;
/* A small residual is not called success if x may lack more than the first share of A^+ b, or if
 * rounding may have moved it by more than the second. */
static const double missing_allowance = 1e-6, rounding_allowance = 1e-3;

enum {
    PROBES = 3,
    /* A symmetric matrix with more unknowns first gets short recurrences, */
    LARGEST_FULL_BASIS = 4000,
    LANCZOS_TRIAL = 10 /* for this many steps an unknown */
};

/* ||A' r||. Without A', from r' A v for random v, whose mean square is ||A' r||^2 / 3. */
static double transpose_residual(solver *s)
{
    if (map_has_transpose(&s->a)) {
        map_apply_transpose(&s->a, s->r, s->scratch);
        return vector_norm(&s->a.domain, s->scratch);
    }
    double dots[PROBES];
    for (int i = 0; i < PROBES; i++) {
        vector_randomize(&s->a.domain, s->scratch, (uint64_t)i + 1);
        map_apply(&s->a, s->scratch, s->probe);
        dots[i] = vector_dot(&s->a.range, s->r, s->probe);
    }
    return short_norm(dots, PROBES) * sqrt(3.0 / PROBES);
}

static void report_norms(solver *s, const goal *g, const norms *n, rsmar_result *result)
{
    const bool has_a_r = !s->method->info.needs_transpose && g->power == 1;
    result->residual = n->r;
    result->a_residual = has_a_r ? n->a_r : (double)NAN;
    if (!has_a_r && map_is_square(&s->a)) {
        map_apply(&s->a, s->r, s->probe);
        result->a_residual = vector_norm(&s->a.range, s->probe);
    }
    const bool has_transpose_r =
        s->method->info.needs_transpose || (has_a_r && s->a.user.structure == RSMAR_SYMMETRIC);
    result->transpose_residual = has_transpose_r ? n->a_r : transpose_residual(s);
}

/* A r = 0 makes x a least-squares solution only if A is range-symmetric: check A' r itself. */
static rsmar_stop confirm(const solver *s, const goal *g, const norms *n,
                          const rsmar_result *result)
{
    if (result->stop == RSMAR_STOP_SOLVED)
        return result->stop;
    if (s->options.index > 0)
        return is_success(result->stop) ? RSMAR_STOP_DRAZIN : result->stop;
    const double allowed = a_residual_allowed(s, g, n);
    if (n->a_r > allowed || result->transpose_residual <= transpose_allowance * allowed)
        return result->stop;
    if (result->transpose_residual > asymmetry_level * s->a.norm * n->r)
        return RSMAR_STOP_NOT_RANGE_SYMMETRIC;
    return is_success(result->stop) ? RSMAR_STOP_STAGNATION : result->stop;
}

/* ||x - A^+ b|| <= ||r|| / sigma if the system is consistent, and ||A r|| / sigma^2 in any case. */
static bool is_in_doubt(const solver *s, const norms *n, rsmar_stop stop)
{
    const double sigma = s->range_singular;
    if (stop == RSMAR_STOP_SOLVED)
        return n->r / sigma > rounding_allowance * n->x;
    /* The rest of ||A r|| lies along large singular values, unless A^2 is all but singular. */
    const bool is_signal = sigma < sqrt(DBL_EPSILON) * s->a.norm;
    return (is_signal && s->unresolved / sigma / sigma > missing_allowance * n->x) ||
           DBL_EPSILON * s->a.norm * (n->r / sigma + n->x) / sigma > rounding_allowance * n->x;
}

static void report_condition(const solver *s, const goal *g, const norms *n, rsmar_result *result)
{
    const bool met_tolerance = n->r <= g->residual || n->a_r <= g->a_residual;
    result->condition = isinf(s->range_singular) ? (double)NAN : s->a.norm / s->range_singular;
    if (is_success(result->stop) && !met_tolerance && s->options.index == 0 &&
        ((s->left_direction && !result->lifted) || is_in_doubt(s, n, result->stop)))
        result->stop = RSMAR_STOP_ILL_CONDITIONED;
}

static void report_meaning(const solver *s, const goal *g, const norms *n, rsmar_result *result)
{
    const rsmar_stop stop = result->stop;
    const rsmar_structure structure = s->a.user.structure;
    const bool by_rounding = stop == RSMAR_STOP_LEAST_SQUARES && n->a_r > g->a_residual;
    const bool null_residual = result->transpose_residual <= inconsistency_level * s->a.norm * n->r;
    result->converged = is_success(stop);
    result->consistency = RSMAR_CONSISTENCY_UNKNOWN;
    if (stop == RSMAR_STOP_SOLVED)
        result->consistency = RSMAR_CONSISTENT;
    else if (by_rounding || null_residual || (result->lifted && result->converged))
        result->consistency = RSMAR_INCONSISTENT;

    const bool in_range = stop == RSMAR_STOP_SOLVED || !s->method->info.lifts || result->lifted;
    result->nearest = RSMAR_NEAREST_NO;
    if (!result->converged || !in_range || s->options.index > 0 ||
        s->null_space_error > null_space_allowance * n->x)
        return;
    if (s->method->info.needs_transpose || structure == RSMAR_SYMMETRIC ||
        structure == RSMAR_RANGE_SYMMETRIC)
        result->nearest = RSMAR_NEAREST_YES;
    else if (structure == RSMAR_STRUCTURE_UNKNOWN)
        result->nearest = RSMAR_NEAREST_IF_RANGE_SYMMETRIC;
}

/* Starts from x0, and returns the norms there. */
static norms begin(solver *s, linear_system *system)
{
    const rsmar_options *const o = &s->options;
    goal *const g = &system->goal;
    vector_zero(&s->a.domain, s->x);
    const norms at_zero = measure(s, system);
    norms n = at_zero;
    if (o->x0) {
        vector_copy(&s->a.domain, s->x, s->x0);
        n = measure(s, system);
        s->needed++;
    }
    g->b_norm = at_zero.r > 0 ? at_zero.r : n.r;
    g->residual = fmax(o->tolerance * g->b_norm, o->absolute_tolerance * s->b_scale);
    g->a_residual = o->a_tolerance * (at_zero.r > 0 ? at_zero.a_r : n.a_r);
    return n;
}

/* The most steps of a cycle that fit in the memory allowed. */
static int64_t steps_in_memory(const solver *s, rsmar_method id)
{
    rsmar_options o = s->options;
    o.method = id;
    int64_t steps = 0;
    for (int64_t more = INT64_C(1) << 30; more > 0; more /= 2)
        if (rsmar_memory_needed(s->a.range.global_n, steps + more, &o) <= (double)o.max_memory)
            steps += more;
    return greatest(steps, 1);
}

static void set_cycle_lengths(solver *s, rsmar_method id)
{
    const rsmar_options *const o = &s->options;
    s->restart = s->memory_steps = INT64_MAX;
    if (!s->method->arnoldi)
        return;
    if (o->max_memory > 0)
        s->memory_steps = steps_in_memory(s, id);
    if (o->restart > 0)
        s->restart = o->restart;
    if (o->stop_at_floor) /* past n steps a basis holds only noise */
        s->restart = least(s->restart, s->a.range.global_n + 1);
    if (o->method == RSMAR_AUTOMATIC)
        s->restart = least(s->restart, s->memory_steps);
}

static void attempt(solver *s, rsmar_method id, int64_t iteration_limit, rsmar_result *result)
{
    s->method = method_at(id);
    s->iteration_limit = iteration_limit;
    s->null_space_error = 0;
    s->left_direction = false;
    set_cycle_lengths(s, id);
    const bool lifts = s->method->info.lifts && s->options.lift;
    linear_system system = {.b = s->b,
                            .x = s->x,
                            .goal = {.power = (int)greatest(s->options.index, 1),
                                     .stop_at_floor = s->options.stop_at_floor},
                            .counted = true,
                            .yields_to_lift = lifts && s->options.stop_at_floor};
    norms n = begin(s, &system);
    result->method = id;
    result->lifted = false;
    result->stop = iterate(s, &system, &n);
    if (lifts)
        result->stop = lift(s, &system, result->stop, &n, &result->lifted);
    report_norms(s, &system.goal, &n, result);
    result->stop = failed(&s->work) ? RSMAR_STOP_NOT_FINITE : confirm(s, &system.goal, &n, result);
    report_condition(s, &system.goal, &n, result);
    report_meaning(s, &system.goal, &n, result);
}

static bool another_may_help(const solver *s, const rsmar_result *result, int64_t limit)
{
    return !result->converged && result->stop != RSMAR_STOP_MONITOR && !failed(&s->work) &&
           s->iterations < limit;
}

void attempt_methods(solver *s, rsmar_result *result)
{
    const int64_t n = s->a.domain.global_n;
    const int64_t limit =
        s->options.max_iterations >= 0 ? s->options.max_iterations : 50 * n + 1000;
    const rsmar_structure structure = s->a.user.structure;
    s->range_singular = INFINITY;
    if (s->options.method != RSMAR_AUTOMATIC) {
        attempt(s, s->options.method, limit, result);
        return;
    }
    if (!map_is_square(&s->a) ||
        (structure == RSMAR_NOT_RANGE_SYMMETRIC && map_has_transpose(&s->a))) {
        attempt(s, RSMAR_LSMR, limit, result);
        return;
    }
    if (structure == RSMAR_SYMMETRIC && n > LARGEST_FULL_BASIS) {
        attempt(s, RSMAR_MINRES, least(limit, LANCZOS_TRIAL * n), result);
        if (!another_may_help(s, result, limit))
            return;
    }
    attempt(s, RSMAR_RRGMRES, limit, result);
    if (!another_may_help(s, result, limit))
        return;
    /* The careful lift sets the null part of b aside, and so uncovers small singular values. */
    if (result->stop == RSMAR_STOP_ILL_CONDITIONED)
        attempt(s, RSMAR_RSMAR_II, limit, result);
    else if (map_has_transpose(&s->a))
        attempt(s, RSMAR_LSMR, limit, result);
}
