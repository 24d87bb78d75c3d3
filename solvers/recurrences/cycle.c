/* The short-recurrence engine: one cycle of a Lanczos or Golub-Kahan method, in fixed storage. */
#include "driver/solver.h"

typedef struct {
    solver *s;
    cycle *c;
    const recurrence_method *method;
    process p;
    void *state;
    double *best; /* a copy of the best correction, which may be a little stale */
    estimate copied;
} engine;

static int64_t products_for(const engine *e, int64_t k)
{
    return k * (e->p.kind == GOLUB_KAHAN ? 2 : 1) + e->method->extra_products;
}

/* A copy costs as much as a fifth of a step, so small gains wait until they have added up. */
static void keep_if_worthwhile(engine *e, const estimate *now)
{
    const double gain = 0.7;
    if (e->c->watch.end == CYCLE_RUNNING && now->residual >= gain * e->copied.residual &&
        now->a_residual >= gain * e->copied.a_residual &&
        gain * now->correction <= e->copied.correction)
        return;
    vector_copy(&e->s->a.domain, e->best, e->p.x);
    e->copied = *now;
}

static void judge(engine *e, estimate *now)
{
    watch *const w = &e->c->watch;
    now->correction = e->p.x_norm;
    if (watch_wants_residual(w, now, e->s->a.norm))
        now->residual = cycle_residual(e->s, e->c);
    if (watch_step(w, e->c->steps, now, e->s->a.norm) && w->goal->stop_at_floor)
        keep_if_worthwhile(e, now);
}

static void take_step(engine *e)
{
    solver *const s = e->s;
    cycle *const c = e->c;
    estimate now = {INFINITY, INFINITY, 0, INFINITY};
    process_advance(&e->p);
    if (failed(&s->work) || !e->method->step(e->state, &e->p, &now)) {
        c->watch.end = CYCLE_EXHAUSTED;
        return;
    }
    c->products = products_for(e, ++c->steps);
    if (e->p.measures_x)
        judge(e, &now);
    if (c->watch.end == CYCLE_RUNNING && process_is_exhausted(&e->p))
        c->watch.end = CYCLE_EXHAUSTED;
    if (c->watch.end == CYCLE_RUNNING && c->steps == c->limit)
        c->watch.end = CYCLE_LENGTH;
    if (c->monitored && !failed(&s->work)) {
        vector_sum(&s->a.domain, s->scratch, 1, c->x, 1, c->dx);
        if (!show_iterate(s, s->iterations + c->steps, s->needed + c->products, s->scratch))
            c->watch.end = CYCLE_MONITOR;
    }
}

static void run(engine *e)
{
    cycle *const c = e->c;
    vector_zero(&e->s->a.domain, c->dx);
    process_start(&e->p, c->r0, c->a_r0);
    e->method->start(e->state, &e->p);
    if (process_is_exhausted(&e->p))
        c->watch.end = CYCLE_EXHAUSTED;
    while (c->watch.end == CYCLE_RUNNING) {
        take_step(e);
        governor_review(&e->s->governor);
    }
    if (watch_prefers_best(&c->watch, e->s->a.norm) && c->watch.best_step < c->steps) {
        vector_copy(&e->s->a.domain, c->dx, e->best);
        c->watch.best = e->copied;
    }
}

void recurrence_cycle(solver *s, cycle *c)
{
    arena memory = {&s->work, NULL};
    engine e = {.s = s, .c = c, .method = s->method->recurrence, .copied = c->watch.best};
    process_init(&e.p, &s->a, e.method->process, &memory);
    e.p.x = c->dx;
    e.p.measures_x = watch_is_needed(c->watch.goal);
    for (int i = 0; i < e.method->vectors; i++)
        e.p.vector[i] = vector_new(&s->a.domain, &memory);
    e.state = arena_zeros(&memory, 1, e.method->state_size);
    if (c->watch.goal->stop_at_floor)
        e.best = vector_new(&s->a.domain, &memory);
    if (all_well(&s->work))
        run(&e);
    arena_free(&memory);
}
