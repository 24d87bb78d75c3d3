#include "krylov/iterate.h"

#include "core/thresholds.h"
#include "krylov/cycle_test.h"

/* Cycles without progress before giving up. Short cycles make theirs unevenly. One that has met the
 * goal in the norm of M has made progress, though the plain norm of a smooth r may have grown. */
static int patience_after(const krylov *k, const cycle *c, const goal *g)
{
    enum { FULL_CYCLES = 1, CYCLES_IN_OTHER_NORM = 4, RESTARTS = 20 };
    if (c->end == CYCLE_LENGTH)
        return RESTARTS;
    return k->m && c->best.residual < g->residual ? CYCLES_IN_OTHER_NORM : FULL_CYCLES;
}

bool krylov_start(krylov *k, arena *memory)
{
    double **const like_x[] = {&k->a_r, &k->dx, &k->best_x, &k->like_x};
    for (size_t i = 0; i < sizeof like_x / sizeof *like_x; i++)
        *like_x[i] = vector_new(&k->a->domain, memory);
    k->r = vector_new(&k->a->range, memory);
    k->like_b = vector_new(&k->a->range, memory);
    k->terms = (error_terms){.sigma = INFINITY, .residual_left = INFINITY};
    return all_well(memory->work);
}

static bool starts_from_a_r0(const krylov *k)
{
    const arnoldi_method *const m = k->plan.method->arnoldi;
    return m ? m->by_index || m->start_power > 0
             : k->plan.method->recurrence->process == LANCZOS_FROM_A_R0;
}

static double x_norm_of(const krylov *k, const double *x)
{
    const double length = vector_norm(&k->a->domain, x);
    return k->product_scale && length > 0 && k->a->norm > 0 ? *k->product_scale / k->a->norm
                                                            : length;
}

static norms measure_r(krylov *k, const linear_system *system)
{
    const bool needs_transpose = k->plan.method->info.needs_transpose;
    norms n = {vector_norm(&k->a->range, k->r), INFINITY, x_norm_of(k, system->x)};
    if (needs_transpose)
        map_apply_from(k->a, LEFT, k->r, k->a_r);
    else if (!system->goal.is_consistent || (starts_from_a_r0(k) && !k->m))
        map_apply_power(k->a, system->goal.power, k->r, k->a_r, k->like_x);
    else
        return n;
    n.a_r = vector_norm(&k->a->domain, k->a_r);
    return n;
}

norms measure(krylov *k, const linear_system *system)
{
    map_apply(k->a, system->x, k->r);
    vector_sum(&k->a->range, k->r, -1, k->r, 1, system->b);
    return measure_r(k, system);
}

norms measure_at_zero(krylov *k, const linear_system *system)
{
    vector_zero(&k->a->domain, system->x);
    vector_copy(&k->a->range, k->r, system->b);
    return measure_r(k, system);
}

/* A basis from A r0 carries that product's rounding error, some of it in the null space, where
 * the method amplifies it by 1 / sigma^2 and no residual shows it. */
static void note_error_terms(krylov *k, const cycle *c, const cycle_test *t)
{
    const double sigma = fmin(c->best.least_singular, cycle_range_singular(t));
    if (starts_from_a_r0(k))
        k->terms.null_part += isinf(sigma) ? c->best.correction
                                           : normwise_margin * DBL_EPSILON * k->a->norm *
                                                 c->r0_norm / (sigma * sigma);
    k->terms.left_direction = cycle_left_direction(t);
    k->terms.a_residual_left = c->best.a_residual;
    k->terms.sigma = fmin(k->terms.sigma, cycle_range_singular(t));
}

static bool show(void *context, int64_t step, int64_t products, double *x)
{
    const krylov *const k = context;
    return k->monitor.show(k->monitor.context, k->steps + step, k->needed + products, x);
}

static void run_cycle(krylov *k, const linear_system *system, const norms *n, cycle *c,
                      cycle_test *t, int64_t steps_left)
{
    *c = (cycle){.a = k->a,
                 .m = k->m,
                 .x = system->x,
                 .r0 = k->r,
                 .a_r0 = k->a_r,
                 .like_x = k->like_x,
                 .like_b = k->like_b,
                 .dx = k->dx};
    if (system->counted && k->monitor.show)
        c->monitor = (cycle_monitor){k, show, k->monitor.diagnostics};
    cycle_test_start(t, &system->goal, n, c);
    plan_run(&k->plan, k->basis, c, steps_left);
    if (system->counted) {
        k->steps += c->steps;
        k->needed += c->products + 1;
        note_error_terms(k, c, t);
    }
}

/* After a restart the residual is updated, not recomputed. That keeps out the rounding errors of
 * A x, which would hide the last of the residual from the next cycle. */
static progress apply_cycle(krylov *k, const linear_system *system, const cycle *c,
                            const cycle_test *t, bool *recomputed)
{
    const goal *const g = &system->goal;
    progress now = {.resolved = false};
    vector_sum(&k->a->domain, system->x, 1, system->x, 1, c->dx);
    *recomputed = c->end != CYCLE_LENGTH;
    if (!*recomputed) {
        (void)cycle_residual(c);
        vector_swap(&k->r, &k->like_b);
        now.n = measure_r(k, system);
        now.resolved = residual_is_null(g, &now.n);
        *recomputed = is_at_floor(g, &now.n);
    }
    if (*recomputed)
        now.n = measure(k, system);
    if (c->end != CYCLE_LENGTH && c->end != CYCLE_MONITOR) {
        const arnoldi_method *const m = k->plan.method->arnoldi;
        now.resolved = cycle_has_resolved(t, &now.n, m && m->look_ahead > 0);
    }
    return now;
}

/* Why the cycles must end after this one, if they must. */
static outcome forced_stop(const krylov *k, const goal *g, const cycle *c, int64_t steps_left)
{
    if (c->end == CYCLE_MONITOR)
        return INTERRUPTED;
    if (c->met_indefinite)
        return BAD_PRECONDITIONER;
    if (steps_left == 0)
        return OUT_OF_STEPS;
    if (plan_ran_out(&k->plan, c))
        return OUT_OF_MEMORY;
    if (c->end == CYCLE_EXHAUSTED && !g->stop_at_floor)
        return EXHAUSTED;
    return NO_OBSTACLE;
}

/* By ||r|| if that differs, and else by ||A r||. */
static bool is_ahead(const norms *now, const norms *old)
{
    const double margin = 1 - 1e-4;
    return now->r < margin * old->r || (now->a_r < margin * old->a_r && now->r < 2 * old->r);
}

/* Returns why the cycles ended, with *now the progress of the best x, which it leaves in place. */
static outcome run_cycles(krylov *k, const linear_system *system, progress *now)
{
    const goal *const g = &system->goal;
    int64_t steps_left = k->step_limit - k->steps;
    outcome stop = steps_left > 0 ? NO_OBSTACLE : OUT_OF_STEPS;
    progress best = *now;
    bool recomputed = true;
    int idle = 0;
    vector_copy(&k->a->domain, k->best_x, system->x);

    while (!stop) {
        cycle_test t;
        cycle c;
        run_cycle(k, system, &now->n, &c, &t, steps_left);
        if (failed(k->a->range.work))
            return FAULT;
        steps_left -= c.steps;
        *now = apply_cycle(k, system, &c, &t, &recomputed);
        stop = forced_stop(k, g, &c, steps_left);
        const bool settled = recomputed && is_success(success_or(g, now, NO_OBSTACLE));
        if (settled || failed(k->a->range.work) || stop == INTERRUPTED)
            return stop;

        const bool restarted = c.end == CYCLE_LENGTH;
        if (is_ahead(&now->n, &best.n) || (!g->stop_at_floor && restarted)) {
            best = *now;
            idle = 0;
            vector_copy(&k->a->domain, k->best_x, system->x);
        } else if (!g->stop_at_floor && stop) {
            return stop;
        } else if (++idle >= patience_after(k, &c, g) && !stop) {
            stop = c.end == CYCLE_EXHAUSTED ? EXHAUSTED : STALLED;
        }
        if (!stop && system->yields_to_lift && !restarted && null_defect(g, &best.n) <= hint_level)
            stop = LOOKS_INCONSISTENT;
    }
    if (idle > 0 || !recomputed) {
        vector_copy(&k->a->domain, system->x, k->best_x);
        *now = (progress){measure(k, system), best.resolved};
    }
    return stop;
}

outcome iterate(krylov *k, const linear_system *system, norms *n)
{
    const goal *const g = &system->goal;
    progress now = {*n, false};
    outcome stop = EXHAUSTED;
    const bool nothing_to_do =
        g->stop_at_floor ? is_success(success_or(g, &now, stop)) : n->r == 0 || is_at_floor(g, n);
    if (!nothing_to_do && !failed(k->a->range.work))
        stop = run_cycles(k, system, &now);
    *n = now.n;
    return failed(k->a->range.work) ? FAULT : success_or(g, &now, stop);
}
