/* Iterative refinement of the three conditions that define x = x0 + A^+ (b - A x0):
 *
 *     A x + s = b,     A' s = 0,     x - x0 = A' y for some y.
 *
 * Each pass corrects s, x and the null part of x in turn, from the residuals of these three (Bjorck
 * 1967). Where the entries are at hand, residuals have twice the working precision, and x then
 * converges to the solution of the system as it is stored. An exact basis of a null space makes the
 * condition on its side hold by projection, with no solve. */
#include "pinv/refine.h"

/* An iteration is only started if it can shrink its residual by this factor. */
static const double least_gain = 4;

typedef struct {
    const pipeline *p;
    linear_map *a;
    const pseudoinverse *g; /* of A itself */
    refinement *f;
    double *r, *dx;     /* blocks like b and like x */
    double first_floor; /* the residual that the first solve was to reach */
    goal goal;
    int64_t products_before; /* the solve that is being shown */
} passes;

double working_norm(const pipeline *p, side s, const double *v, bool is_product)
{
    const pseudoinverse *const g = p->known.working;
    const double *const diagonal = g->scaling.diagonal[s];
    if (diagonal)
        (is_product ? vector_multiply : vector_divide)(map_space(g->a, s), g->scratch[s], v,
                                                       diagonal);
    return vector_norm(map_space(g->a, s), diagonal ? g->scratch[s] : v);
}

/* An iteration usually stops at the rounding of A x. If A is so ill-conditioned that this leaves
 * too much error, and its entries are at hand, exact residuals take it further. */
static bool needs_exact_residuals(const pipeline *p)
{
    return p->view->rows[RIGHT] && !p->known.obstacle &&
           (p->backend.has_factors || !p->known.inverse.is_implicit[LEFT]) &&
           DBL_EPSILON * p->known.working->a->norm > iteration_error_level * p->known.working_sigma;
}

/* The residual below which an iteration sees only the rounding of A x. */
static double residual_floor(const passes *w)
{
    const pipeline *const p = w->p;
    return fmax(DBL_EPSILON * p->known.working->a->norm * working_norm(p, RIGHT, w->f->x, false),
                w->first_floor);
}

/* s -= A^+' A' s, which takes off s its part in the range. That part is at most ||A' s|| / sigma,
 * so an iteration may stop once ||A' s|| is sigma times the residual's floor. */
static outcome correct_s(passes *w)
{
    const pipeline *const p = w->p;
    refinement *const f = w->f;
    double tolerance = 0;
    inverse_residual(w->g, LEFT, f->count, NULL, NULL, f->s, w->dx);
    if (!p->backend.is_direct) {
        const double s_norm = working_norm(p, LEFT, f->s, true);
        const double floor = residual_floor(w);
        tolerance =
            fmax(DBL_EPSILON * p->known.working->a->norm * s_norm, p->known.working_sigma * floor) /
            working_norm(p, RIGHT, w->dx, true);
        if (s_norm <= floor || !(least_gain * tolerance < 1))
            return NO_OBSTACLE;
    }
    const outcome stop =
        inverse_apply(w->g, (request){LEFT, f->count, w->dx, w->r, tolerance, &f->steps});
    block_sum(&w->a->range, f->count, f->s, f->s, 1, w->r);
    return stop == STALLED ? NO_OBSTACLE : stop;
}

outcome row_space_residual(const pipeline *p, refinement *f, double *y, double *h, double tolerance)
{
    block_sum(&p->view->a->domain, f->count, h, f->x, -1, f->x0);
    const outcome stop =
        inverse_apply(&p->known.inverse, (request){LEFT, f->count, h, y, tolerance, &f->steps});
    inverse_residual(&p->known.inverse, LEFT, f->count, f->x, f->x0, y, h);
    return stop;
}

/* The fraction of r that the user's tolerances allow to be left. */
static double fraction_allowed(passes *w)
{
    linear_map *const a = w->a;
    const double s_norm = vector_norm(&a->range, w->f->s);
    const double room = w->goal.residual * w->goal.residual - s_norm * s_norm;
    double fraction = room > 0 ? sqrt(room) / vector_norm(&a->range, w->r) : 0;
    if (w->goal.a_residual > 0)
        fraction = fmax(fraction, w->goal.a_residual / map_product_norm(a, LEFT, w->r, w->dx));
    return fraction;
}

/* The fraction of w->r that the next iteration may leave. 1 says that it is not worth starting. */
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
    const pipeline *const p = w->p;
    vector_multiply(&w->a->domain, dx, dx, p->known.working->scaling.diagonal[RIGHT]);
    inverse_project(w->g, RIGHT, 1, dx, NULL);
    vector_sum(&w->a->domain, dx, 1, dx, 1, w->f->x);
    return w->f->monitor.show(w->f->monitor.context, w->f->counted + step,
                              w->products_before + products, dx);
}

/* dx = A^+ r. Only these steps move x, so only these are counted and shown to the monitor. */
static outcome solve_for_x(passes *w, double tolerance)
{
    refinement *const f = w->f;
    const int64_t taken = f->steps.taken;
    const cycle_monitor monitor = {w, f->monitor.show ? show : NULL};
    w->products_before = w->a->products;
    const outcome stop =
        inverse_apply(w->g, (request){RIGHT, f->count, w->r, w->dx, tolerance, &f->steps, monitor});
    f->counted += w->p->backend.is_direct ? 1 : f->steps.taken - taken;
    return stop;
}

/* x += factor dx, in the columns that are not done. Adds the lengths to `change`. */
static void move_x(const passes *w, double factor, double *change)
{
    const space *const domain = &w->a->domain;
    for (int64_t j = 0; j < w->f->count; j++) {
        double *const x = column_of(domain, w->f->x, j);
        const double *const dx = column_of(domain, w->dx, j);
        if (!w->f->column[j].is_done)
            vector_sum(domain, x, 1, x, factor, dx);
        change[j] = hypot(change[j], vector_norm(domain, dx));
    }
}

static bool has_inexact_null_space(const pipeline *p, side s)
{
    return p->known.inverse.is_implicit[s] ||
           (!p->known.has_exact_bases && null_basis(&p->known.inverse, s)->count > 0);
}

/* An SVD's null space is only right to epsilon times the condition number. */
static outcome correct_null_part(passes *w, double *change)
{
    const pipeline *const p = w->p;
    if (!p->backend.svd || !has_inexact_null_space(p, RIGHT))
        return NO_OBSTACLE;
    outcome stop = row_space_residual(p, w->f, w->r, w->dx, 0);
    stop = stop ? stop : inverse_null_part(w->g, RIGHT, w->f->count, w->dx, 0, &w->f->steps);
    move_x(w, -1, change);
    return stop;
}

/* Returns whether any column needs another pass. A correction of s may undo one of x, so a column
 * has only stalled if it gains nothing over two passes. */
static bool review_columns(const passes *w, const double *change)
{
    const space *const domain = &w->a->domain;
    bool goes_on = false;
    for (int64_t j = 0; j < w->f->count; j++) {
        column_state *const c = &w->f->column[j];
        if (c->is_done)
            continue;
        const double previous = c->change;
        c->x_norm = vector_norm(domain, column_of(domain, w->f->x, j));
        c->largest = fmax(c->largest, c->x_norm);
        c->change = is_refined(change[j], previous, c->x_norm) ? 0 : change[j];
        c->is_done = c->change == 0 || !(c->change < 0.6 * c->earlier);
        c->earlier = previous;
        goes_on |= !c->is_done;
    }
    return goes_on;
}

/* A back end with no basis of the left null space ignores the part of r that lies there. So what
 * its first solve leaves of r goes to s: s += r - A dx. */
static void set_aside_rest(passes *w)
{
    const space *const range = &w->a->range;
    for (int64_t j = 0; j < w->f->count; j++) {
        double *const s = column_of(range, w->f->s, j);
        double *const r = column_of(range, w->r, j);
        vector_sum(range, s, 1, s, 1, r);
        map_apply(w->a, column_of(&w->a->domain, w->dx, j), r);
        vector_sum(range, s, 1, s, -1, r);
    }
}

/* Returns whether another pass is needed. */
static bool take_pass(passes *w, int pass)
{
    const pipeline *const p = w->p;
    refinement *const f = w->f;
    double change[MOST_COLUMNS] = {0};
    f->met_tolerance = pass > 0 && w->g->is_implicit[LEFT] && !p->backend.is_direct &&
                       vector_norm(&w->a->range, f->s) <= w->goal.residual;
    /* A' s shows a part along a tiny singular value only once the other parts are gone. */
    const int turns = !p->backend.is_direct && needs_exact_residuals(p) ? 2 : 1;
    for (int turn = 0; turn < turns && pass > 0 && !f->met_tolerance; turn++)
        if (has_inexact_null_space(p, LEFT) && (f->stop = correct_s(w)))
            return false;
    inverse_residual(w->g, RIGHT, f->count, f->b, f->s, f->x, w->r);
    inverse_project(w->g, LEFT, f->count, w->r, f->s);
    const double tolerance = p->backend.is_direct ? 0
                             : f->met_tolerance   ? 1
                                                  : tolerance_for(w, pass);
    if (tolerance >= 1) {
        f->column[0].change = 0;
        return false;
    }
    f->stop = solve_for_x(w, tolerance);
    if (failed(p->memory.work))
        return false;
    move_x(w, 1, change);
    if (pass == 0 && w->g->is_implicit[LEFT])
        set_aside_rest(w);
    if (pass > 0 && !f->stop)
        f->stop = correct_null_part(w, change);
    const bool goes_on = review_columns(w, change);
    if (f->stop == STALLED && !p->backend.is_direct) {
        f->fell_short = true;
        f->stop = NO_OBSTACLE;
    }
    return goes_on && !f->stop;
}

/* If A is nonsingular, x0 is only a guess, and one that is worse than none is dropped. */
static void start_column(passes *w, int64_t j)
{
    linear_map *const a = w->a;
    const double *const b = column_of(&a->range, w->f->b, j);
    double *const x = column_of(&a->domain, w->f->x, j);
    vector_load(&a->domain, x, column_of(&a->domain, w->f->x0, j), 1);
    if (w->f->x0 && w->p->known.spectrum.nullity == 0) {
        inverse_residual(w->g, RIGHT, 1, b, NULL, x, w->r);
        if (vector_norm(&a->range, w->r) > vector_norm(&a->range, b))
            vector_zero(&a->domain, x);
    }
    const double x_norm = vector_norm(&a->domain, x);
    w->f->column[j] = (column_state){x_norm, INFINITY, INFINITY, x_norm, INFINITY};
}

/* An SVD is backward stable, so one solve is enough for many well-conditioned columns. */
static bool needs_no_refinement(const passes *w)
{
    const pipeline *const p = w->p;
    bool is_enough = w->f->count > 1 && p->backend.svd && p->known.working == w->g;
    for (int64_t j = 0; j < w->f->count && is_enough; j++) {
        const error_terms terms = {
            p->known.spectrum.least_kept,
            .least_residual = vector_norm(&w->a->range, column_of(&w->a->range, w->f->s, j))};
        const double x_norm = w->f->column[j].x_norm;
        is_enough = normwise_error(&terms, w->a->norm, w->f->column[j].largest) <=
                    sharp_enough_level / close_call * x_norm;
    }
    for (int64_t j = 0; j < w->f->count && is_enough; j++)
        w->f->column[j].change = 0;
    return is_enough;
}

void refine(const pipeline *p, refinement *f, arena *memory)
{
    enum { MOST_PASSES = 60 };
    SCOPED_ARENA(scratch, memory->work);
    linear_map *const a = p->view->a;
    passes w = {p,
                a,
                &p->known.inverse,
                f,
                block_new(&a->range, &scratch, f->count),
                block_new(&a->domain, &scratch, f->count)};
    f->s = block_new(&a->range, memory, f->count);
    f->stop = FAULT;
    if (!all_well(memory->work))
        return;
    for (int64_t j = 0; j < f->count; j++)
        start_column(&w, j);
    if (!p->backend.is_direct)
        w.goal = goal_for(a, f->b, p->view->options, w.dx);
    for (int pass = 0; pass < MOST_PASSES; pass++) {
        const bool is_cut = p->backend.is_direct && pass == p->view->options->max_iterations;
        f->stop = is_cut ? OUT_OF_STEPS : NO_OBSTACLE;
        if (is_cut || !take_pass(&w, pass) || (pass == 0 && needs_no_refinement(&w)))
            break;
    }
}

void take_off_null_part(const pipeline *p, refinement *f)
{
    const space *const domain = &p->view->a->domain;
    block_sum(domain, 1, f->x, f->x, -1, f->x0);
    inverse_project(&p->known.inverse, RIGHT, 1, f->x, NULL);
    block_sum(domain, 1, f->x, f->x, 1, f->x0);
    f->column->x_norm = vector_norm(domain, f->x);
}
