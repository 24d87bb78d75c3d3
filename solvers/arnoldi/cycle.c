/* The Arnoldi engine: one cycle of any method that stores its basis. */
#include "driver/solver.h"

#include <string.h>

typedef struct {
    solver *s;
    cycle *c;
    const arnoldi_method *method;
    int start_power;
    arena memory;
    projection p;
    bool exhausted; /* the basis is complete, and all further columns of H are zero */

    int64_t block, shown; /* iterates are formed `block` at a time; x_shown was the last */
    double *iterates;
    double *y;
    int64_t y_stride;
} engine;

/* Makes room a step ahead, so that a fault is shared before the room is needed. */
static void reserve(engine *e, int64_t columns)
{
    basis_reserve(&e->s->basis, e->exhausted ? 0 : columns + 1);
    projection_reserve(&e->p, columns);
    if (e->y_stride < columns + 2) {
        e->y_stride = round_up(2 * columns + 2, TILE) | LANES;
        e->y = arena_grow(&e->memory, e->y, 0, e->y_stride * e->block, sizeof *e->y);
    }
}

static bool start(engine *e)
{
    solver *const s = e->s;
    s->basis.count = 0;
    reserve(e, 1);
    if (e->c->monitored)
        e->iterates = arena_zeros(&e->memory, e->block * s->basis.stride, sizeof *e->iterates);
    if (!all_well(&s->work))
        return false;
    vector_copy(&s->a.range, basis_next(&s->basis), e->start_power == 0 ? e->c->r0 : e->c->a_r0);
    basis_extend(&s->basis, &e->p.beta);
    return s->basis.count == 1;
}

/* A v_j = V_(j+1) h */
static void add_column(engine *e)
{
    basis *const v = &e->s->basis;
    const int64_t j = e->p.level[0].r.order;
    reserve(e, j + 2);
    if (e->exhausted) {
        if (!all_well(&e->s->work))
            return;
        memset(e->p.h, 0, (size_t)(j + 2) * sizeof *e->p.h);
    } else {
        map_apply(&e->s->a, v->vector[j], basis_next(v));
        basis_extend(v, e->p.h);
        if (failed(&e->s->work))
            return;
        e->exhausted = e->p.h[j + 1] == 0;
        map_saw_norm(&e->s->a, short_norm(e->p.h, j + 2));
    }
    if (j == 0)
        e->method->right_hand_side(&e->p);
    projection_absorb(&e->p);
}

static int64_t products_for(const engine *e, int64_t k)
{
    return k == 0 ? 0 : e->start_power + least(k + e->p.depth, e->s->basis.count);
}

static staircase coefficients(const engine *e, int64_t first, int64_t count)
{
    staircase y = {e->y, first + count - 1, count, e->y_stride};
    projection_staircase(&e->p, first, &y);
    e->method->coefficients(&e->p, &y);
    return y;
}

/* Sets the columns of X to weight * x + (x_k - x_0), for `count` steps k from `first`. */
static void form_iterates(const engine *e, int64_t first, int64_t count, double weight, double *x)
{
    const basis *const v = &e->s->basis;
    const staircase y = coefficients(e, first, count);
    const int skip = e->method->uses_r0;
    for (int64_t j = 0; j < count; j++) {
        const term on_r0 = {y.entries[j * y.stride], skip ? e->c->r0 : NULL};
        vector_assign(v->space, &(assignment){x + j * v->stride, {{weight, e->c->x}, on_r0}}, 1);
    }
    basis_combine(v, y.entries + skip, y.stride, y.rows - skip, count, x);
}

/* Shows the monitor the iterates that it has not seen. If it stops, so does the cycle, there. */
static void show_iterates(engine *e)
{
    cycle *const c = e->c;
    const int64_t count = c->steps - e->shown;
    if (count > 0)
        form_iterates(e, e->shown + 1, count, 1, e->iterates);
    for (int64_t j = 0; j < count; j++) {
        const int64_t k = ++e->shown;
        if (!show_iterate(e->s, e->s->iterations + k, e->s->needed + products_for(e, k),
                          e->iterates + j * e->s->basis.stride)) {
            c->steps = k;
            c->watch.end = CYCLE_MONITOR;
            return;
        }
    }
}

static void judge(const engine *e, int64_t k)
{
    estimate now = {.least_singular = e->p.level[0].least_singular[k]};
    if (e->p.depth > 0)
        now.range_singular = fabs(e->p.level[1].least_singular[k]);
    e->method->residuals(&e->p, k, &now);
    const staircase y = coefficients(e, k, 1);
    if (e->method->uses_r0)
        y.entries[0] *= e->c->watch.r0_norm;
    now.correction = short_norm(y.entries, y.rows);
    if (watch_wants_residual(&e->c->watch, &now, e->s->a.norm)) {
        form_iterates(e, k, 1, 0, e->c->dx);
        now.residual = cycle_residual(e->s, e->c);
    }
    (void)watch_step(&e->c->watch, k, &now, e->s->a.norm);
}

static void take_step(engine *e)
{
    cycle *const c = e->c;
    const int64_t k = c->steps + 1;
    const bool judged = watch_is_needed(c->watch.goal);
    const int64_t columns = k + e->p.depth + (judged ? e->method->look_ahead : 0);
    while (e->p.level[0].r.order < columns && !failed(&e->s->work))
        add_column(e);
    if (failed(&e->s->work))
        return;
    if (!projection_is_regular(&e->p, k)) {
        c->watch.end = CYCLE_EXHAUSTED;
        return;
    }
    c->steps = k;
    if (judged)
        judge(e, k);
    if (c->watch.end == CYCLE_RUNNING && e->exhausted && k == e->s->basis.count)
        c->watch.end = CYCLE_EXHAUSTED;
    if (c->watch.end == CYCLE_RUNNING && k == c->limit)
        c->watch.end = CYCLE_LENGTH;
}

static void run(engine *e)
{
    cycle *const c = e->c;
    while (c->watch.end == CYCLE_RUNNING) {
        take_step(e);
        if (failed(&e->s->work))
            return;
        if (c->monitored && (c->steps - e->shown == e->block || c->watch.end != CYCLE_RUNNING))
            show_iterates(e);
        governor_review(&e->s->governor);
    }
    const int64_t k = watch_prefers_best(&c->watch, e->s->a.norm) ? c->watch.best_step : c->steps;
    c->products = products_for(e, c->steps);
    if (k > 0)
        form_iterates(e, k, 1, 0, c->dx);
    else
        vector_zero(&e->s->a.domain, c->dx);
}

void arnoldi_cycle(solver *s, cycle *c)
{
    const arnoldi_method *const m = s->method->arnoldi;
    const int index = c->watch.goal->power;
    engine e = {.s = s,
                .c = c,
                .method = m,
                .start_power = m->by_index ? index : m->start_power,
                .memory = {&s->work, NULL},
                .block =
                    c->monitored ? least(iterates_per_block(s->a.range.global_n), c->limit) : 1};
    projection_init(&e.p, &e.memory, m->by_index ? index : m->depth, m->uses_r0);
    if (start(&e))
        run(&e);
    else
        c->watch.end = CYCLE_EXHAUSTED;
    arena_free(&e.memory);
}
