/* Iterative refinement of the three conditions that define x = x0 + A^+ (b - A x0):
 *
 *     A x + s = b,     A' s = 0,     x - x0 = A' y for some y.
 *
 * Each pass corrects s, x and the null part of x in turn, from the residuals of these three (Bjorck
 * 1967). Where the entries are at hand, residuals have twice the working precision, and x then
 * converges to the solution of the system as it is stored. An exact basis of a null space makes the
 * condition on its side hold by projection, with no solve. */
#include "pinv/refine.h"

#include "core/thresholds.h"
#include "pinv/error.h"

/* A correction that would gain less than this is not worth an iteration. */
static const double least_gain = 4;

typedef struct {
    pipeline *p;
    refinement *f;
    double *r, *dx;     /* blocks like b and like x */
    double first_floor; /* the residual that the first solve was to reach */
    goal goal;
    int64_t steps_before, products_before; /* the solve that is being shown */
} passes;

static bool is_direct(const passes *w)
{
    return w->p->backend.is_direct;
}

/* The norm, in the back end's scaling, of a vector that A produces on side `s`, or else multiplies.
 */
static double working_norm(const pipeline *p, side s, const double *v, bool is_product)
{
    const pseudoinverse *const g = p->working;
    const double *const diagonal = g->scaling.diagonal[s];
    if (diagonal)
        (is_product ? vector_multiply : vector_divide)(map_space(g->a, s), g->scratch[s], v,
                                                       diagonal);
    return vector_norm(map_space(g->a, s), diagonal ? g->scratch[s] : v);
}

/* Whether an iteration should go on below the rounding of A x, which exact residuals let it. */
static bool needs_exact_residuals(const pipeline *p)
{
    return p->rows[RIGHT] && !p->obstacle && !p->inverse.is_implicit[LEFT] &&
           DBL_EPSILON * p->working->a->norm > iteration_error_level * p->working_sigma;
}

/* The residual below which an iteration sees only the rounding of A x. */
static double residual_floor(const passes *w)
{
    const pipeline *const p = w->p;
    return fmax(DBL_EPSILON * p->working->a->norm * working_norm(p, RIGHT, w->f->x, false),
                w->first_floor);
}

/* s -= A^+' A' s. An error in A' s moves s by that over sigma. */
static rsmar_stop correct_s(passes *w)
{
    pipeline *const p = w->p;
    refinement *const f = w->f;
    double tolerance = 0;
    inverse_residual(&p->inverse, LEFT, f->count, NULL, NULL, f->s, w->dx);
    if (!is_direct(w)) {
        const double s_norm = working_norm(p, LEFT, f->s, true);
        const double floor = residual_floor(w);
        tolerance = fmax(DBL_EPSILON * p->working->a->norm * s_norm, p->working_sigma * floor) /
                    working_norm(p, RIGHT, w->dx, true);
        if (s_norm <= floor || !(least_gain * tolerance < 1))
            return (rsmar_stop)0;
    }
    const rsmar_stop stop = inverse_apply(&p->inverse, LEFT, f->count, w->dx, w->r, tolerance);
    for (int64_t j = 0; j < f->count; j++) {
        double *const s = column_of(&p->a->range, f->s, j);
        vector_sum(&p->a->range, s, 1, s, 1, column_of(&p->a->range, w->r, j));
    }
    return stop == p->backend.if_unfit ? (rsmar_stop)0 : stop;
}

rsmar_stop row_space_residual(pipeline *p, const refinement *f, double *y, double *h,
                              double tolerance)
{
    const space *const domain = &p->a->domain;
    for (int64_t j = 0; j < f->count; j++)
        vector_sum(domain, column_of(domain, h, j), 1, column_of(domain, f->x, j), -1,
                   column_of(domain, f->x0, j));
    const rsmar_stop stop = inverse_apply(&p->inverse, LEFT, f->count, h, y, tolerance);
    inverse_residual(&p->inverse, LEFT, f->count, f->x, f->x0, y, h);
    return stop;
}

/* The fraction of r that the user's tolerances allow to be left. */
static double fraction_allowed(passes *w)
{
    linear_map *const a = w->p->a;
    const double s_norm = vector_norm(&a->range, w->f->s);
    const double room = w->goal.residual * w->goal.residual - s_norm * s_norm;
    double fraction = room > 0 ? sqrt(room) / vector_norm(&a->range, w->r) : 0;
    if (w->goal.a_residual > 0) {
        map_apply_from(a, LEFT, w->r, w->dx);
        fraction = fmax(fraction, w->goal.a_residual / vector_norm(&a->domain, w->dx));
    }
    return fraction;
}

/* For an iteration on w->r; or 1, if there is nothing left to do. */
static double tolerance_for(passes *w, int pass)
{
    const double r_norm = working_norm(w->p, LEFT, w->r, true);
    const double allowed = fraction_allowed(w);
    w->first_floor = pass == 0
                         ? finest_tolerance * fmin(r_norm, working_norm(w->p, LEFT, w->f->b, true))
                         : w->first_floor;
    w->f->met_tolerance = allowed >= 1;
    const double rounding = pass > 0 && r_norm > 0 && needs_exact_residuals(w->p)
                                ? correction_tolerance
                                : residual_floor(w) / r_norm;
    return allowed < 1 && least_gain * rounding < 1
               ? fmax(allowed / 2, fmax(rounding, finest_tolerance))
               : 1;
}

/* Shows x plus the iterate of the solve at hand, which is in the back end's scaling. */
static bool show(void *context, int64_t step, int64_t products, double *dx)
{
    const passes *const w = context;
    pipeline *const p = w->p;
    vector_multiply(&p->a->domain, dx, dx, p->working->scaling.diagonal[RIGHT]);
    inverse_project(&p->inverse, RIGHT, 1, dx, NULL);
    vector_sum(&p->a->domain, dx, 1, dx, 1, w->f->x);
    return p->monitor.show(p->monitor.context, w->steps_before + step,
                           w->products_before + products, dx);
}

/* dx = A^+ r. Only these steps move x, and so only these are the user's. */
static rsmar_stop solve_for_x(passes *w, double tolerance)
{
    pipeline *const p = w->p;
    const int64_t taken = p->steps.taken;
    w->steps_before = w->f->steps;
    w->products_before = p->a->products;
    p->steps.monitor = (cycle_monitor){w, p->monitor.show ? show : NULL};
    const rsmar_stop stop = inverse_apply(&p->inverse, RIGHT, w->f->count, w->r, w->dx, tolerance);
    p->steps.monitor = (cycle_monitor){0};
    w->f->steps += is_direct(w) ? 1 : p->steps.taken - taken;
    return stop;
}

/* x += factor dx, in the columns that are not done. Adds the lengths to `change`. */
static void move_x(const passes *w, double factor, double *change)
{
    const space *const domain = &w->p->a->domain;
    for (int64_t j = 0; j < w->f->count; j++) {
        double *const x = column_of(domain, w->f->x, j);
        const double *const dx = column_of(domain, w->dx, j);
        if (!w->f->column[j].is_done)
            vector_sum(domain, x, 1, x, factor, dx);
        change[j] = hypot(change[j], vector_norm(domain, dx));
    }
}

static bool has_inexact_null_space(pipeline *p, side s)
{
    return p->inverse.is_implicit[s] ||
           (!p->has_exact_bases && null_basis(&p->inverse, s)->count > 0);
}

/* An SVD's null space is only right to epsilon times the condition number. */
static rsmar_stop correct_null_part(passes *w, double *change)
{
    pipeline *const p = w->p;
    if (!p->backend.svd || !has_inexact_null_space(p, RIGHT))
        return (rsmar_stop)0;
    rsmar_stop stop = row_space_residual(p, w->f, w->r, w->dx, 0);
    stop = stop ? stop : inverse_null_part(&p->inverse, RIGHT, w->f->count, w->dx, 0);
    move_x(w, -1, change);
    return stop;
}

/* Returns whether any column needs another pass. */
static bool review_columns(const passes *w, const double *change)
{
    const space *const domain = &w->p->a->domain;
    bool goes_on = false;
    for (int64_t j = 0; j < w->f->count; j++) {
        column_state *const c = &w->f->column[j];
        if (c->is_done)
            continue;
        const double previous = c->change;
        c->x_norm = vector_norm(domain, column_of(domain, w->f->x, j));
        c->largest = fmax(c->largest, c->x_norm);
        c->change = is_refined(change[j], previous, c->x_norm) ? 0 : change[j];
        c->is_done = c->change == 0 || has_stalled(c->change, c->earlier);
        c->earlier = previous;
        goes_on |= !c->is_done;
    }
    return goes_on;
}

/* What the first solve leaves of r is the part of b that the back end has taken off by itself. */
static void set_aside_rest(passes *w)
{
    const space *const range = &w->p->a->range;
    for (int64_t j = 0; j < w->f->count; j++) {
        double *const s = column_of(range, w->f->s, j);
        double *const r = column_of(range, w->r, j);
        vector_sum(range, s, 1, s, 1, r);
        map_apply(w->p->a, column_of(&w->p->a->domain, w->dx, j), r);
        vector_sum(range, s, 1, s, -1, r);
    }
}

/* Returns whether another pass is needed. */
static bool take_pass(passes *w, int pass)
{
    pipeline *const p = w->p;
    refinement *const f = w->f;
    double change[MOST_COLUMNS] = {0};
    f->met_tolerance = pass > 0 && p->inverse.is_implicit[LEFT] && !is_direct(w) &&
                       vector_norm(&p->a->range, f->s) <= w->goal.residual;
    if (pass > 0 && !f->met_tolerance && has_inexact_null_space(p, LEFT) &&
        (f->stop = correct_s(w)))
        return false;
    inverse_residual(&p->inverse, RIGHT, f->count, f->b, f->s, f->x, w->r);
    inverse_project(&p->inverse, LEFT, f->count, w->r, f->s);
    const double tolerance = is_direct(w) ? 0 : f->met_tolerance ? 1 : tolerance_for(w, pass);
    if (tolerance >= 1) {
        f->column[0].change = 0;
        return false;
    }
    f->stop = solve_for_x(w, tolerance);
    if (failed(p->memory.work))
        return false;
    move_x(w, 1, change);
    if (pass == 0 && p->inverse.is_implicit[LEFT])
        set_aside_rest(w);
    if (pass > 0 && !f->stop)
        f->stop = correct_null_part(w, change);
    const bool goes_on = review_columns(w, change);
    if (f->stop == p->backend.if_unfit && !is_direct(w)) {
        f->fell_short = true;
        f->stop = (rsmar_stop)0;
    }
    return goes_on && !f->stop;
}

/* If A is nonsingular, x0 is only a guess, and one that is worse than none is dropped. */
static void start_column(passes *w, int64_t j)
{
    linear_map *const a = w->p->a;
    const double *const b = column_of(&a->range, w->f->b, j);
    double *const x = column_of(&a->domain, w->f->x, j);
    vector_load(&a->domain, x, column_of(&a->domain, w->f->x0, j), 1);
    if (w->f->x0 && w->p->spectrum.nullity == 0) {
        inverse_residual(&w->p->inverse, RIGHT, 1, b, NULL, x, w->r);
        if (vector_norm(&a->range, w->r) > vector_norm(&a->range, b))
            vector_zero(&a->domain, x);
    }
    const double x_norm = vector_norm(&a->domain, x);
    w->f->column[j] = (column_state){x_norm, INFINITY, INFINITY, x_norm};
}

/* An SVD is backward stable, so one solve is enough for many well-conditioned columns. */
static bool needs_no_refinement(const passes *w)
{
    const pipeline *const p = w->p;
    bool is_enough = w->f->count > 1 && p->backend.svd && p->working == &p->inverse;
    for (int64_t j = 0; j < w->f->count && is_enough; j++) {
        const error_terms terms = {
            p->spectrum.least_kept,
            .least_residual = vector_norm(&p->a->range, column_of(&p->a->range, w->f->s, j))};
        const double x_norm = w->f->column[j].x_norm;
        is_enough = normwise_error(&terms, p->a->norm, w->f->column[j].largest) <=
                    sharp_enough_level / close_call * x_norm;
    }
    for (int64_t j = 0; j < w->f->count && is_enough; j++)
        w->f->column[j].change = 0;
    return is_enough;
}

void refine(pipeline *p, refinement *f, arena *memory)
{
    enum { MOST_PASSES = 60 };
    SCOPED_ARENA(scratch, memory->work);
    passes w = {p, f, block_new(&p->a->range, &scratch, f->count),
                block_new(&p->a->domain, &scratch, f->count)};
    f->s = block_new(&p->a->range, memory, f->count);
    f->stop = RSMAR_STOP_NOT_FINITE;
    if (!all_well(memory->work))
        return;
    for (int64_t j = 0; j < f->count; j++)
        start_column(&w, j);
    if (!is_direct(&w))
        w.goal = goal_for(p->a, f->b, p->options, w.dx);
    for (int pass = 0; pass < MOST_PASSES; pass++) {
        const bool is_cut = is_direct(&w) && pass == p->options->max_iterations;
        f->stop = is_cut ? RSMAR_STOP_ITERATION_LIMIT : (rsmar_stop)0;
        if (is_cut || !take_pass(&w, pass) || (pass == 0 && needs_no_refinement(&w)))
            break;
    }
}

void take_off_null_part(pipeline *p, refinement *f)
{
    const space *const domain = &p->a->domain;
    for (int64_t j = 0; j < f->count; j++) {
        double *const x = column_of(domain, f->x, j);
        vector_sum(domain, x, 1, x, -1, column_of(domain, f->x0, j));
        inverse_project(&p->inverse, RIGHT, 1, x, NULL);
        vector_sum(domain, x, 1, x, 1, column_of(domain, f->x0, j));
        f->column[j].x_norm = vector_norm(domain, x);
    }
}
