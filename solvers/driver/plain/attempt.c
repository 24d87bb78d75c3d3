/* One method's whole attempt at the user's system, and the choice of methods. */
#include "driver/plain/iterate.h"
#include "driver/routes.h"

enum {
    PROBES = 3,
    LANCZOS_TRIAL = 10 /* the steps an unknown that short recurrences get */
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
static void measure_both_ways(solver *s, evidence *e)
{
    const bool is_transposed = s->plan.method->info.needs_transpose;
    const bool has_a_r = !is_transposed && e->goal.power == 1;
    e->a_residual = has_a_r ? e->norms.a_r : (double)NAN;
    if (!has_a_r && map_is_square(s->a)) {
        map_apply(s->a, s->r, s->like_b);
        e->a_residual = vector_norm(&s->a->range, s->like_b);
    }
    const bool is_known = is_transposed || (has_a_r && s->a->user.structure == RSMAR_SYMMETRIC);
    e->transpose_residual = is_known ? e->norms.a_r : transpose_residual(s);
}

/* Starts from x0, and returns the norms there. */
static norms begin(solver *s, linear_system *system)
{
    const job *const j = s->job;
    goal *const g = &system->goal;
    const norms at_zero = measure_at_zero(s, system);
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
    if (j->options.noise > 0)
        aim_at_noise(g, j->options.noise * at_zero.r,
                     j->options.method == RSMAR_AUTOMATIC && s->plan.id == RSMAR_RRGMRES);
    return n;
}

/* The part of x - x0 in the null space is at most ||x - x0 - A' y||, whatever y is. So a solve
 * with A' shows whether a Krylov space of A has kept x in the range of A'. */
static double distance_from_row_space(solver *s)
{
    SCOPED_ARENA(memory, s->job->work);
    double *v[2];
    linear_map transposed = *s->a;
    transposed.user.apply = s->a->user.apply_transpose;
    transposed.user.apply_transpose = s->a->user.apply;
    if (!vectors_new(&s->a->domain, &memory, v, 2))
        return INFINITY;
    vector_sum(&s->a->domain, v[0], 1, s->job->x, -1, s->job->x0);
    solver other = *s;
    other.a = &transposed;
    linear_system system = {v[0], v[1], {.a = &transposed, .power = 1, .stop_at_floor = true}};
    norms n = measure(&other, &system);
    system.goal.b_norm = n.r;
    (void)iterate(&other, &system, &n);
    s->a->products = transposed.products;
    return n.r;
}

/* The part of r in the range shows as ||A r||; below its rounding noise, only the method's own
 * estimate of that tells what is left. */
static double error_of(const solver *s, const evidence *e)
{
    doubts d = s->doubts;
    const bool met_tolerance = meets_tolerance(&e->goal, &e->norms);
    d.sigma = fmin(d.sigma, s->least_size);
    d.residual_left = fmin(d.residual_left, e->norms.r);
    d.left_direction &= !e->lifted && !met_tolerance;
    if (e->stop == RSMAR_STOP_SOLVED) {
        d.a_residual_left = INFINITY;
        return normwise_error(&d, &e->goal, e->norms.x);
    }
    if (!is_success(e->stop) || e->goal.power > 1)
        return INFINITY;
    d.outside = e->norms.r;
    d.a_residual_left = met_tolerance ? e->norms.a_r : d.a_residual_left;
    if (!e->in_range) { /* the lift would take off the part of x - x0 along r */
        vector_sum(&s->a->domain, s->like_x, 1, s->job->x, -1, s->job->x0);
        d.null_part += fabs(vector_dot(&s->a->domain, s->like_x, s->r)) / e->norms.r;
    }
    const bool is_zero = e->norms.x == 0 && residual_is_null(&e->goal, &e->norms);
    return is_zero ? 0 : normwise_error(&d, &e->goal, e->norms.x);
}

static bool can_verify_range(const solver *s, const evidence *e)
{
    return s->job->options.method == RSMAR_AUTOMATIC && e->needs_range_symmetry &&
           is_success(e->stop) && e->structure == RSMAR_STRUCTURE_UNKNOWN &&
           map_has_transpose(s->a) && s->job->is_aligned && e->goal.stop_at_floor &&
           !meets_tolerance(&e->goal, &e->norms);
}

static void gather(solver *s, evidence *e)
{
    measure_both_ways(s, e);
    e->in_range = e->stop == RSMAR_STOP_SOLVED || !s->plan.method->info.lifts || e->lifted;
    e->error = error_of(s, e);
    e->null_part = s->doubts.null_part;
    e->sigma = s->doubts.sigma;
    if (can_verify_range(s, e)) {
        const double distance = distance_from_row_space(s);
        s->left_row_space = distance > e->error;
        e->error += distance;
        e->needs_range_symmetry = e->stop != RSMAR_STOP_SOLVED && !shows_left_null(e);
    }
    e->stop = failed(s->job->work) ? RSMAR_STOP_NOT_FINITE : e->stop;
}

static void attempt(solver *s, rsmar_method id, int64_t step_limit, rsmar_result *result)
{
    const rsmar_options *const o = &s->job->options;
    s->plan = plan_for(s->job, id);
    s->step_limit = step_limit;
    s->doubts = (doubts){.sigma = s->doubts.sigma, .residual_left = INFINITY};
    const rsmar_method_info *const info = &s->plan.method->info;
    const bool lifts = info->lifts && o->lift && o->noise == 0;
    linear_system system = {
        .b = s->job->b,
        .x = s->job->x,
        .goal = {.a = s->a, .power = (int)greatest(o->index, 1), .stop_at_floor = o->stop_at_floor},
        .counted = true,
        .yields_to_lift = lifts && o->stop_at_floor};
    evidence e = {.method = id,
                  .preconditioner = "none",
                  .norms = begin(s, &system),
                  .nullity = -1,
                  .structure = s->a->user.structure,
                  .needs_range_symmetry = !info->needs_transpose,
                  .remarks = RSMAR_ASSUMED_SPECTRUM};
    s->doubts.a_residual_left = e.norms.a_r;
    e.goal = system.goal;
    e.stop = iterate(s, &system, &e.norms);
    if (lifts)
        e.stop = lift(s, &system, e.stop, &e.norms, &e.lifted);
    if (o->noise > 0) {
        measure_both_ways(s, &e);
        judge_regularised(&e, result);
        return;
    }
    gather(s, &e);
    judge(&e, o, result);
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
    /* Only symmetry ties a Krylov space of A to the singular vectors that carry the signal. */
    if (s->job->options.noise > 0) {
        const bool needs_lsqr = structure != RSMAR_SYMMETRIC && map_has_transpose(s->a);
        attempt(s, needs_lsqr ? RSMAR_LSQR : RSMAR_RRGMRES, limit, result);
        return;
    }
    if (!map_is_square(s->a) ||
        (structure == RSMAR_NOT_RANGE_SYMMETRIC && map_has_transpose(s->a))) {
        attempt(s, RSMAR_LSMR, limit, result);
        return;
    }
    if (prefers_lanczos(s->job)) {
        attempt(s, RSMAR_MINRES, least(limit, LANCZOS_TRIAL * n), result);
        if (!another_may_help(s->job, result))
            return;
    }
    attempt(s, RSMAR_RRGMRES, limit, result);
    if (!another_may_help(s->job, result))
        return;
    /* The careful lift sets the null part of b aside, and so uncovers small singular values. */
    if (result->stop == RSMAR_STOP_ILL_CONDITIONED && result->consistency != RSMAR_CONSISTENT)
        attempt(s, RSMAR_RSMAR_II, limit, result);
    else if (map_has_transpose(s->a) &&
             (result->stop != RSMAR_STOP_ILL_CONDITIONED || s->left_row_space))
        attempt(s, RSMAR_LSMR, limit, result);
}

void plain_route(job *j, double least_size, rsmar_result *result)
{
    SCOPED_ARENA(memory, j->work);
    solver s = {.job = j, .a = &j->a, .least_size = least_size, .doubts.sigma = INFINITY};
    double **const like_x[] = {&s.a_r, &s.dx, &s.best_x, &s.like_x};
    for (size_t i = 0; i < sizeof like_x / sizeof *like_x; i++)
        *like_x[i] = vector_new(&j->a.domain, &memory);
    s.r = vector_new(&j->a.range, &memory);
    s.like_b = vector_new(&j->a.range, &memory);
    if (all_well(j->work) && j->options.method == RSMAR_AUTOMATIC)
        choose_and_attempt(&s, result);
    else if (!failed(j->work))
        attempt(&s, j->options.method, j->iteration_limit, result);
}
