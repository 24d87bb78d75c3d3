#include "driver/iterate.h"

/* A residual this close to the null space suggests that lifting will finish sooner than cycles. */
static const double hint_level = 1e-5;
static const double polish_level = 1e-3;

/* Cycles without progress before giving up. Short cycles make theirs unevenly. */
enum { IDLE_FULL_CYCLES = 1, IDLE_RESTARTS = 20 };

typedef struct {
    norms n;
    bool resolved; /* the method has dealt with all of r that is not in the null space */
} standing;

static norms measure_r(solver *s, const linear_system *system)
{
    if (s->method->info.needs_transpose)
        map_apply_transpose(&s->a, s->r, s->a_r);
    else
        map_apply_power(&s->a, system->goal.power, s->r, s->a_r, s->scratch);
    return (norms){vector_norm(&s->a.range, s->r), vector_norm(&s->a.domain, s->a_r),
                   vector_norm(&s->a.domain, system->x)};
}

norms measure(solver *s, const linear_system *system)
{
    map_apply(&s->a, system->x, s->r);
    vector_sum(&s->a.range, s->r, -1, s->r, 1, system->b);
    return measure_r(s, system);
}

bool is_solved(const solver *s, const goal *g, const norms *n)
{
    return n->r <= fmax(g->residual, SOLVED_LEVEL * rounding_scale(g, s->a.norm, n->x));
}

double a_residual_allowed(const solver *s, const goal *g, const norms *n)
{
    const double floor = pow(s->a.norm, g->power) * rounding_scale(g, s->a.norm, n->x);
    return fmax(g->a_residual, NULL_LEVEL * floor);
}

double nullity(const solver *s, const goal *g, const norms *n)
{
    return n->a_r == 0 ? 0 : n->a_r / (pow(s->a.norm, g->power) * n->r);
}

/* A small ||A r|| alone proves little: a residual along small singular values has one too. */
static bool is_least_squares(const solver *s, const goal *g, const standing *now)
{
    const bool resolved = now->resolved || nullity(s, g, &now->n) <= NULL_LEVEL;
    return now->n.a_r <= g->a_residual ||
           (resolved && now->n.a_r <= a_residual_allowed(s, g, &now->n));
}

/* A success if `now` is one, else `otherwise`. */
static rsmar_stop verdict(const solver *s, const goal *g, const standing *now, rsmar_stop otherwise)
{
    if (is_solved(s, g, &now->n))
        return RSMAR_STOP_SOLVED;
    return is_least_squares(s, g, now) ? RSMAR_STOP_LEAST_SQUARES : otherwise;
}

static bool is_at_floor(const solver *s, const goal *g, const norms *n)
{
    const bool at_floor = n->r <= DBL_EPSILON * rounding_scale(g, s->a.norm, n->x) ||
                          nullity(s, g, n) <= 4 * DBL_EPSILON;
    return n->r <= g->residual || n->a_r <= g->a_residual || (g->stop_at_floor && at_floor);
}

/* A basis from A r0 carries that product's rounding error, some of it in the null space, where
 * the method amplifies it by 1 / sigma^2 and no residual shows it. */
static double null_space_error(const solver *s, const cycle *c)
{
    const arnoldi_method *const m = s->method->arnoldi;
    const bool from_a_r0 =
        m ? m->by_index || m->start_power > 0 : s->method->recurrence->process == LANCZOS_FROM_A_R0;
    const double sigma = c->watch.best.least_singular;
    return from_a_r0 ? DBL_EPSILON * s->a.norm * c->watch.r0_norm / (sigma * sigma) : 0;
}

/* A cycle that only polishes x works on noise, and says nothing about A's singular values. */
static void note_doubts(solver *s, const cycle *c)
{
    const estimate *const best = &c->watch.best;
    s->null_space_error += null_space_error(s, c);
    s->left_direction = c->watch.passed_over > c->watch.best_step;
    s->unresolved = best->a_residual;
    if (best->range_singular > 0 && best->correction > polish_level * c->watch.x0_norm)
        s->range_singular = fmin(s->range_singular, best->range_singular);
}

static cycle run_cycle(solver *s, const linear_system *system, const norms *n, int64_t steps_left)
{
    cycle c = {.x = system->x,
               .r0 = s->r,
               .a_r0 = s->a_r,
               .dx = s->dx,
               .limit = least(steps_left, least(s->restart, s->memory_steps)),
               .monitored = system->counted && s->options.monitor};
    watch_start(&c.watch, &system->goal, n->r, n->a_r, n->x);
    if (s->method->arnoldi)
        arnoldi_cycle(s, &c);
    else
        recurrence_cycle(s, &c);
    if (system->counted) {
        s->iterations += c.steps;
        s->needed += c.products + 1;
        note_doubts(s, &c);
    }
    return c;
}

/* After a restart the residual is updated, not recomputed. That keeps out the rounding errors of
 * A x, which would hide the last of the residual from the next cycle. */
static standing apply_cycle(solver *s, const linear_system *system, const cycle *c,
                            bool *recomputed)
{
    const goal *const g = &system->goal;
    standing now = {.resolved = false};
    vector_sum(&s->a.domain, system->x, 1, system->x, 1, c->dx);
    *recomputed = c->watch.end != CYCLE_LENGTH;
    if (!*recomputed) {
        (void)cycle_residual(s, c);
        vector_swap(&s->r, &s->probe);
        now.n = measure_r(s, system);
        now.resolved = nullity(s, g, &now.n) <= NULL_LEVEL;
        *recomputed = is_at_floor(s, g, &now.n);
    }
    if (*recomputed)
        now.n = measure(s, system);
    if (c->watch.end != CYCLE_LENGTH && c->watch.end != CYCLE_MONITOR) {
        /* A cycle resolves r0 to working precision, and r only if that is not much smaller. */
        const norms estimated = {now.n.r, c->watch.best.a_residual, now.n.x};
        const bool minimizes_r = s->method->arnoldi && s->method->arnoldi->look_ahead > 0;
        now.resolved = nullity(s, g, &estimated) <= NULL_LEVEL ||
                       (c->watch.found_null && (minimizes_r || now.n.r > c->watch.r0_norm / 100));
    }
    return now;
}

/* Whether `now` is ahead of `old`: by ||r|| if that differs, else by ||A r||. */
static bool is_ahead(const norms *now, const norms *old)
{
    const double margin = 1 - 1e-4;
    return now->r < margin * old->r || (now->a_r < margin * old->a_r && now->r < 2 * old->r);
}

/* Why the cycles must end after this one, if they must; else `carry_on`. */
static rsmar_stop forced_stop(const solver *s, const goal *g, const cycle *c, int64_t steps_left,
                              rsmar_stop carry_on)
{
    if (c->watch.end == CYCLE_MONITOR)
        return RSMAR_STOP_MONITOR;
    if (steps_left == 0)
        return RSMAR_STOP_ITERATION_LIMIT;
    if (c->watch.end == CYCLE_LENGTH && s->memory_steps < s->restart)
        return RSMAR_STOP_MEMORY_LIMIT;
    if (c->watch.end == CYCLE_EXHAUSTED && !g->stop_at_floor)
        return RSMAR_STOP_EXHAUSTED;
    return carry_on;
}

/* Returns why the cycles ended, with *now the standing of the best x, which it leaves in place. */
static rsmar_stop run_cycles(solver *s, const linear_system *system, standing *now)
{
    const goal *const g = &system->goal;
    const rsmar_stop carry_on = RSMAR_STOP_NOT_FINITE;
    int64_t steps_left = s->iteration_limit - s->iterations;
    rsmar_stop stop = steps_left > 0 ? carry_on : RSMAR_STOP_ITERATION_LIMIT;
    standing best = *now;
    bool recomputed = true;
    int idle = 0;
    vector_copy(&s->a.domain, s->best_x, system->x);

    while (stop == carry_on) {
        const cycle c = run_cycle(s, system, &now->n, steps_left);
        if (failed(&s->work))
            return RSMAR_STOP_NOT_FINITE;
        steps_left -= c.steps;
        *now = apply_cycle(s, system, &c, &recomputed);
        stop = forced_stop(s, g, &c, steps_left, carry_on);
        const bool settled = recomputed && is_success(verdict(s, g, now, carry_on));
        if (settled || failed(&s->work) || stop == RSMAR_STOP_MONITOR)
            return stop;

        const bool restarted = c.watch.end == CYCLE_LENGTH;
        if (is_ahead(&now->n, &best.n) || (!g->stop_at_floor && restarted)) {
            best = *now;
            idle = 0;
            vector_copy(&s->a.domain, s->best_x, system->x);
        } else if (!g->stop_at_floor && stop != carry_on) {
            return stop;
        } else if (++idle >= (restarted ? IDLE_RESTARTS : IDLE_FULL_CYCLES) && stop == carry_on) {
            stop = c.watch.end == CYCLE_EXHAUSTED ? RSMAR_STOP_EXHAUSTED : RSMAR_STOP_STAGNATION;
        }
        if (stop == carry_on && system->yields_to_lift && !restarted &&
            nullity(s, g, &best.n) <= hint_level)
            stop = STOP_LOOKS_INCONSISTENT;
    }
    if (idle > 0 || !recomputed) {
        vector_copy(&s->a.domain, system->x, s->best_x);
        *now = (standing){measure(s, system), best.resolved};
    }
    return stop;
}

rsmar_stop iterate(solver *s, const linear_system *system, norms *n)
{
    const goal *const g = &system->goal;
    standing now = {*n, false};
    rsmar_stop stop = RSMAR_STOP_EXHAUSTED;
    const bool nothing_to_do = g->stop_at_floor ? is_success(verdict(s, g, &now, stop))
                                                : n->r == 0 || is_at_floor(s, g, n);
    if (!nothing_to_do && !failed(&s->work))
        stop = run_cycles(s, system, &now);
    *n = now.n;
    return failed(&s->work) ? RSMAR_STOP_NOT_FINITE : verdict(s, g, &now, stop);
}
