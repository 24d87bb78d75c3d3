#include "arnoldi/engine.h"

#include "core/diagnosis.h"

#include <string.h>

typedef struct {
    cycle *c;
    const arnoldi_method *method;
    basis *v;
    workspace *work;
    int start_power;
    arena memory;
    projection p;
    bool exhausted; /* the basis is complete, and all further columns of H are zero */

    int64_t block, shown; /* iterates are formed `block` at a time; x_shown was the last */
    double *iterates;
    double *y;
    int64_t y_stride;
    diagnosis diagnosis;
} engine;

/* Makes room a step ahead, so that a fault is shared before the room is needed. */
static void reserve(engine *e, int64_t columns)
{
    basis_reserve(e->v, e->exhausted ? 0 : columns + 1);
    projection_reserve(&e->p, columns);
    if (e->y_stride < columns + 2) {
        e->y_stride = round_up(2 * columns + 2, TILE) | LANES;
        e->y = arena_grow(&e->memory, e->y, 0, e->y_stride * e->block, sizeof *e->y);
    }
}

static bool start(engine *e)
{
    reserve(e, 1);
    if (e->c->monitor.show)
        e->iterates = arena_zeros(&e->memory, e->block * e->v->stride, sizeof *e->iterates);
    if (!all_well(e->work))
        return false;
    basis_start(e->v, e->start_power == 0 ? e->c->r0 : e->c->a_r0, &e->p.beta);
    return e->v->count == 1;
}

/* A v_j = V_(j+1) h */
static void add_column(engine *e)
{
    const int64_t j = e->p.level[0].r.order;
    reserve(e, j + 2);
    if (e->exhausted) {
        if (!all_well(e->work))
            return;
        memset(e->p.h, 0, (size_t)(j + 2) * sizeof *e->p.h);
    } else {
        basis_step(e->v, e->c->a, e->p.h);
        if (failed(e->work))
            return;
        e->exhausted = e->p.h[j + 1] == 0;
        map_saw_norm(e->c->a, short_norm(e->p.h, j + 2));
    }
    if (j == 0)
        e->method->right_hand_side(&e->p);
    projection_absorb(&e->p);
    diagnosis_add_column(&e->diagnosis, triangle_column(&e->p.level[0].r, j));
}

static int64_t products_for(const engine *e, int64_t k)
{
    return k == 0 ? 0 : e->start_power + least(k + e->p.depth, e->v->count);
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
    const basis *const v = e->v;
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
    const basis *const v = e->v;
    diagnosis_see_vectors(&e->diagnosis, &(vector_list){v->vector, least(c->steps + 1, v->count),
                                                        v->stride, v->chunk_size});
    for (int64_t j = 0; j < count; j++) {
        const int64_t k = ++e->shown;
        diagnosis_report(&e->diagnosis, k, projection_minimum(&e->p, k));
        if (!c->monitor.show(c->monitor.context, k, products_for(e, k),
                             e->iterates + j * e->v->stride)) {
            c->steps = k;
            c->end = CYCLE_MONITOR;
            return;
        }
    }
}

static void submit(const engine *e, int64_t k)
{
    const convergence_test *const test = &e->c->test;
    estimate now = {.least_singular = e->p.level[0].least_singular[k]};
    /* Without a level 1 the basis starts from A r0, and lies in the range itself. */
    now.range_singular = fabs(e->p.level[e->p.top > 0].least_singular[k]);
    e->method->residuals(&e->p, k, &now);
    const staircase y = coefficients(e, k, 1);
    if (e->method->uses_r0)
        y.entries[0] *= e->c->r0_norm;
    now.correction = short_norm(y.entries, y.rows);
    if (test->wants_residual(test->context, &now)) {
        form_iterates(e, k, 1, 0, e->c->dx);
        now.residual = cycle_residual(e->c);
    }
    test->review(test->context, &now);
}

static void take_step(engine *e)
{
    cycle *const c = e->c;
    const int64_t k = c->steps + 1;
    const bool reviewed = c->test.review != NULL;
    const int64_t columns = k + e->p.depth + (reviewed ? e->method->look_ahead : 0);
    while (e->p.level[0].r.order < columns && !failed(e->work))
        add_column(e);
    if (failed(e->work))
        return;
    if (!projection_is_regular(&e->p, k)) {
        c->end = CYCLE_EXHAUSTED;
        return;
    }
    c->steps = k;
    if (reviewed)
        submit(e, k);
    cycle_check_end(c, e->exhausted && k == e->v->count);
}

static void run(engine *e)
{
    cycle *const c = e->c;
    while (c->end == CYCLE_RUNNING) {
        take_step(e);
        if (failed(e->work))
            return;
        if (c->monitor.show && (c->steps - e->shown == e->block || c->end != CYCLE_RUNNING))
            show_iterates(e);
        step_taken(e->work);
    }
    const int64_t k = cycle_prefers_best(c) ? c->best_step : c->steps;
    c->products = products_for(e, c->steps);
    if (c->best_step > 0)
        c->best.range_singular = fmin(c->best.range_singular,
                                      projection_least_singular(&e->p, e->p.top > 0, c->best_step));
    if (k > 0 && c->damped_to > 0 && c->end != CYCLE_MONITOR)
        projection_damp(&e->p, k, c->damped_to);
    if (k > 0)
        form_iterates(e, k, 1, 0, c->dx);
    else
        vector_zero(e->v->space, c->dx);
}

void arnoldi_cycle(const arnoldi_method *m, basis *v, cycle *c)
{
    const int64_t block = least(iterates_per_block(v->space->global_n), c->limit);
    engine e = {.c = c,
                .method = m,
                .v = v,
                .work = v->space->work,
                .start_power = m->by_index ? c->index : m->start_power,
                .memory = {v->space->work, NULL},
                .block = c->monitor.show ? block : 1,
                .diagnosis = diagnosis_start(c->monitor.diagnostics, v->space, 0)};
    const int depth = m->by_index ? c->index : m->depth;
    const int top = c->test.review ? (int)greatest(depth, m->look_ahead) : depth;
    projection_init(&e.p, &e.memory, depth, top, m->uses_r0);
    if (start(&e))
        run(&e);
    else
        c->end = CYCLE_EXHAUSTED;
    arena_free(&e.diagnosis.memory);
    arena_free(&e.memory);
}
