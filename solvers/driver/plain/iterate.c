#include "driver/plain/iterate.h"

#include "verdict/watch.h"

/* Cycles without progress before giving up. Short cycles make theirs unevenly. */
enum { IDLE_FULL_CYCLES = 1, IDLE_RESTARTS = 20 };

static norms measure_r(solver *s, const linear_system *system)
{
    if (s->plan.method->info.needs_transpose)
        map_apply_transpose(s->a, s->r, s->a_r);
    else
        map_apply_power(s->a, system->goal.power, s->r, s->a_r, s->like_x);
    return (norms){vector_norm(&s->a->range, s->r), vector_norm(&s->a->domain, s->a_r),
                   vector_norm(&s->a->domain, system->x)};
}

norms measure(solver *s, const linear_system *system)
{
    map_apply(s->a, system->x, s->r);
    vector_sum(&s->a->range, s->r, -1, s->r, 1, system->b);
    return measure_r(s, system);
}

norms measure_at_zero(solver *s, const linear_system *system)
{
    vector_zero(&s->a->domain, system->x);
    vector_copy(&s->a->range, s->r, system->b);
    return measure_r(s, system);
}

/* A basis from A r0 carries that product's rounding error, some of it in the null space, where
 * the method amplifies it by 1 / sigma^2 and no residual shows it. */
static double null_space_error(const solver *s, const cycle *c, const watch *w)
{
    const arnoldi_method *const m = s->plan.method->arnoldi;
    const bool from_a_r0 = m ? m->by_index || m->start_power > 0
                             : s->plan.method->recurrence->process == LANCZOS_FROM_A_R0;
    const double sigma = fmin(c->best.least_singular, watch_range_singular(w, c));
    return from_a_r0 ? amplified_null_part(s->a->norm, c->r0_norm, sigma, c->best.correction) : 0;
}

static void note_doubts(solver *s, const cycle *c, const watch *w)
{
    doubts *const d = &s->doubts;
    d->null_part += null_space_error(s, c, w);
    d->left_direction = watch_left_direction(w);
    d->a_residual_left = c->best.a_residual;
    d->sigma = fmin(d->sigma, watch_range_singular(w, c));
}

static bool show(void *context, int64_t k, int64_t products, double *x)
{
    const solver *const s = context;
    return show_iterate(s->job, s->job->iterations + k, s->needed + products, x);
}

static cycle run_cycle(solver *s, const linear_system *system, const norms *n, watch *w,
                       int64_t steps_left)
{
    cycle c = {.a = s->a,
               .x = system->x,
               .r0 = s->r,
               .a_r0 = s->a_r,
               .audience = {s, system->counted && s->job->options.monitor ? show : NULL},
               .like_x = s->like_x,
               .like_b = s->like_b,
               .dx = s->dx};
    watch_cycle(w, &system->goal, n, &c);
    plan_run(&s->plan, s->job, &c, steps_left);
    if (system->counted) {
        s->job->iterations += c.steps;
        s->needed += c.products + 1;
        note_doubts(s, &c, w);
    }
    return c;
}

/* After a restart the residual is updated, not recomputed. That keeps out the rounding errors of
 * A x, which would hide the last of the residual from the next cycle. */
static standing apply_cycle(solver *s, const linear_system *system, const cycle *c, const watch *w,
                            bool *recomputed)
{
    const goal *const g = &system->goal;
    standing now = {.resolved = false};
    vector_sum(&s->a->domain, system->x, 1, system->x, 1, c->dx);
    *recomputed = c->end != CYCLE_LENGTH;
    if (!*recomputed) {
        (void)cycle_residual(c);
        vector_swap(&s->r, &s->like_b);
        now.n = measure_r(s, system);
        now.resolved = residual_is_null(g, &now.n);
        *recomputed = is_at_floor(g, &now.n);
    }
    if (*recomputed)
        now.n = measure(s, system);
    if (c->end != CYCLE_LENGTH && c->end != CYCLE_MONITOR) {
        const arnoldi_method *const m = s->plan.method->arnoldi;
        now.resolved = watch_saw_resolved(w, c, &now.n, m && m->look_ahead > 0);
    }
    return now;
}

/* Why the cycles must end after this one, if they must; else `carry_on`. */
static rsmar_stop forced_stop(const solver *s, const goal *g, const cycle *c, int64_t steps_left,
                              rsmar_stop carry_on)
{
    if (c->end == CYCLE_MONITOR)
        return RSMAR_STOP_MONITOR;
    if (steps_left == 0)
        return RSMAR_STOP_ITERATION_LIMIT;
    if (plan_ran_out(&s->plan, c))
        return RSMAR_STOP_MEMORY_LIMIT;
    if (c->end == CYCLE_EXHAUSTED && !g->stop_at_floor)
        return RSMAR_STOP_EXHAUSTED;
    return carry_on;
}

/* Returns why the cycles ended, with *now the standing of the best x, which it leaves in place. */
static rsmar_stop run_cycles(solver *s, const linear_system *system, standing *now)
{
    const goal *const g = &system->goal;
    const rsmar_stop carry_on = RSMAR_STOP_NOT_FINITE;
    int64_t steps_left = s->step_limit - s->job->iterations;
    rsmar_stop stop = steps_left > 0 ? carry_on : RSMAR_STOP_ITERATION_LIMIT;
    standing best = *now;
    bool recomputed = true;
    int idle = 0;
    vector_copy(&s->a->domain, s->best_x, system->x);

    while (stop == carry_on) {
        watch w;
        const cycle c = run_cycle(s, system, &now->n, &w, steps_left);
        if (failed(s->job->work))
            return RSMAR_STOP_NOT_FINITE;
        steps_left -= c.steps;
        *now = apply_cycle(s, system, &c, &w, &recomputed);
        stop = forced_stop(s, g, &c, steps_left, carry_on);
        const bool settled = recomputed && is_success(success_or(g, now, carry_on));
        if (settled || failed(s->job->work) || stop == RSMAR_STOP_MONITOR)
            return stop;

        const bool restarted = c.end == CYCLE_LENGTH;
        if (is_ahead(&now->n, &best.n) || (!g->stop_at_floor && restarted)) {
            best = *now;
            idle = 0;
            vector_copy(&s->a->domain, s->best_x, system->x);
        } else if (!g->stop_at_floor && stop != carry_on) {
            return stop;
        } else if (++idle >= (restarted ? IDLE_RESTARTS : IDLE_FULL_CYCLES) && stop == carry_on) {
            stop = c.end == CYCLE_EXHAUSTED ? RSMAR_STOP_EXHAUSTED : RSMAR_STOP_STAGNATION;
        }
        if (stop == carry_on && system->yields_to_lift && !restarted &&
            looks_inconsistent(g, &best.n))
            stop = STOP_LOOKS_INCONSISTENT;
    }
    if (idle > 0 || !recomputed) {
        vector_copy(&s->a->domain, system->x, s->best_x);
        *now = (standing){measure(s, system), best.resolved};
    }
    return stop;
}

rsmar_stop iterate(solver *s, const linear_system *system, norms *n)
{
    const goal *const g = &system->goal;
    standing now = {*n, false};
    rsmar_stop stop = RSMAR_STOP_EXHAUSTED;
    const bool nothing_to_do =
        g->stop_at_floor ? is_success(success_or(g, &now, stop)) : n->r == 0 || is_at_floor(g, n);
    if (!nothing_to_do && !failed(s->job->work))
        stop = run_cycles(s, system, &now);
    *n = now.n;
    return failed(s->job->work) ? RSMAR_STOP_NOT_FINITE : success_or(g, &now, stop);
}
