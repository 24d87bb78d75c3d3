#include "driver/attempt.h"

#include "driver/iterate.h"

enum {
    PROBES = 3,
    /* A symmetric matrix with more unknowns first gets short recurrences, */
    LARGEST_FULL_BASIS = 4000,
    LANCZOS_TRIAL = 10 /* for this many steps an unknown */
};

/* ||A' r||. Without A', from r' A v for random v, whose mean square is ||A' r||^2 / 3. */
static double transpose_residual(solver *s)
{
    if (map_has_transpose(s->a)) {
        map_apply_transpose(s->a, s->r, s->like_x);
        return vector_norm(&s->a->domain, s->like_x);
    }
    double dots[PROBES];
    for (int i = 0; i < PROBES; i++) {
        vector_randomize(&s->a->domain, s->like_x, (uint64_t)i + 1);
        map_apply(s->a, s->like_x, s->like_b);
        dots[i] = vector_dot(&s->a->range, s->r, s->like_b);
    }
    return short_norm(dots, PROBES) * sqrt(3.0 / PROBES);
}

/* Takes whichever of ||A r|| and ||A' r|| the method did not work with. */
static void measure_both_ways(solver *s, evidence *e, rsmar_result *result)
{
    const bool is_transposed = s->plan.method->info.needs_transpose;
    const bool has_a_r = !is_transposed && e->goal.power == 1;
    result->a_residual = has_a_r ? e->norms.a_r : (double)NAN;
    if (!has_a_r && map_is_square(s->a)) {
        map_apply(s->a, s->r, s->like_b);
        result->a_residual = vector_norm(&s->a->range, s->like_b);
    }
    const bool is_known = is_transposed || (has_a_r && s->a->user.structure == RSMAR_SYMMETRIC);
    e->transpose_residual = is_known ? e->norms.a_r : transpose_residual(s);
}

/* Starts from x0, and returns the norms there. */
static norms begin(solver *s, linear_system *system)
{
    const job *const j = s->job;
    goal *const g = &system->goal;
    vector_zero(&s->a->domain, j->x);
    const norms at_zero = measure(s, system);
    norms n = at_zero;
    if (j->x0) {
        vector_copy(&s->a->domain, j->x, j->x0);
        n = measure(s, system);
        s->needed++;
    }
    g->b_norm = at_zero.r > 0 ? at_zero.r : n.r;
    g->residual =
        fmax(j->options.tolerance * g->b_norm, j->options.absolute_tolerance * j->b_scale);
    g->a_residual = j->options.a_tolerance * (at_zero.r > 0 ? at_zero.a_r : n.a_r);
    return n;
}

static void attempt(solver *s, rsmar_method id, int64_t step_limit, rsmar_result *result)
{
    const rsmar_options *const o = &s->job->options;
    s->plan = plan_for(s->job, id);
    s->step_limit = step_limit;
    s->doubts = (doubts){.sigma = s->doubts.sigma};
    const rsmar_method_info *const info = &s->plan.method->info;
    const bool lifts = info->lifts && o->lift;
    linear_system system = {
        .b = s->job->b,
        .x = s->job->x,
        .goal = {.a = s->a, .power = (int)greatest(o->index, 1), .stop_at_floor = o->stop_at_floor},
        .counted = true,
        .yields_to_lift = lifts && o->stop_at_floor};
    evidence e = {.norms = begin(s, &system),
                  .is_drazin = o->index > 0,
                  .needs_range_symmetry = !info->needs_transpose};
    e.goal = system.goal;
    e.stop = iterate(s, &system, &e.norms);
    if (lifts)
        e.stop = lift(s, &system, e.stop, &e.norms, &e.lifted);
    measure_both_ways(s, &e, result);
    e.stop = failed(s->job->work) ? RSMAR_STOP_NOT_FINITE : e.stop;
    e.in_range = e.stop == RSMAR_STOP_SOLVED || !info->lifts || e.lifted;
    e.doubts = s->doubts;
    result->method = id;
    judge(&e, result);
}

static bool another_may_help(const job *j, const rsmar_result *result)
{
    return !result->converged && result->stop != RSMAR_STOP_MONITOR && !failed(j->work) &&
           j->iterations < j->iteration_limit;
}

static void choose_and_attempt(solver *s, rsmar_result *result)
{
    const int64_t n = s->a->domain.global_n;
    const int64_t limit = s->job->iteration_limit;
    const rsmar_structure structure = s->a->user.structure;
    if (!map_is_square(s->a) ||
        (structure == RSMAR_NOT_RANGE_SYMMETRIC && map_has_transpose(s->a))) {
        attempt(s, RSMAR_LSMR, limit, result);
        return;
    }
    if (structure == RSMAR_SYMMETRIC && n > LARGEST_FULL_BASIS) {
        attempt(s, RSMAR_MINRES, least(limit, LANCZOS_TRIAL * n), result);
        if (!another_may_help(s->job, result))
            return;
    }
    attempt(s, RSMAR_RRGMRES, limit, result);
    if (!another_may_help(s->job, result))
        return;
    /* The careful lift sets the null part of b aside, and so uncovers small singular values. */
    if (result->stop == RSMAR_STOP_ILL_CONDITIONED)
        attempt(s, RSMAR_RSMAR_II, limit, result);
    else if (map_has_transpose(s->a))
        attempt(s, RSMAR_LSMR, limit, result);
}

void attempt_methods(job *j, rsmar_result *result)
{
    arena memory = {j->work, NULL};
    solver s = {.job = j, .a = &j->a, .doubts.sigma = INFINITY};
    double **const like_x[] = {&s.a_r, &s.dx, &s.best_x, &s.like_x};
    for (size_t i = 0; i < sizeof like_x / sizeof *like_x; i++)
        *like_x[i] = vector_new(&j->a.domain, &memory);
    s.r = vector_new(&j->a.range, &memory);
    s.like_b = vector_new(&j->a.range, &memory);
    if (all_well(j->work) && j->options.method == RSMAR_AUTOMATIC)
        choose_and_attempt(&s, result);
    else if (!failed(j->work))
        attempt(&s, j->options.method, j->iteration_limit, result);
    arena_free(&memory);
}
