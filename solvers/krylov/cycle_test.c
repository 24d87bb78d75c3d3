#include "krylov/cycle_test.h"

#include "core/thresholds.h"

/* Growth of x that lowers ||r|| by less than this times ||A|| is drift along the null space. */
#define DRIFT_LEVEL (2 * null_level)

enum {
    LEAST_PATIENCE = 8,
    PATIENCE_DIVISOR = 16,
    STEPS_FOR_DAMPING = 2, /* with fewer, the space may lack a part of LSQR's iterate */
    LARGEST_FALL = 8 /* of the least singular value, once r is noise: the rest is null space */
};

static bool wants_residual(void *context, const estimate *e)
{
    cycle_test *const t = context;
    if (t->goal->is_noise)
        return !isfinite(e->residual);
    /* ||A r|| <= ||A|| ||r||, so the target cannot be met before this holds. */
    const bool possible = e->a_residual < pow(t->c->a->norm, t->goal->power) * t->goal->residual;
    if (isfinite(e->residual) || !possible || e->a_residual > t->last_probe / 2)
        return false;
    t->last_probe = e->a_residual;
    return true;
}

/* In exact arithmetic no solution needs the step that brings a null vector into the Krylov space.
 * The least singular value is about ||A r|| / ||r||, so the smaller r is, the sooner to stop. */
static bool has_drifted(const cycle_test *t, const estimate *e)
{
    const cycle *const c = t->c;
    const double reduction = fmin(c->best.residual / c->r0_norm, 1);
    const double level = fmin(DBL_EPSILON / reduction, weakest_null_level);
    return !(DRIFT_LEVEL * c->a->norm * e->correction <= c->r0_norm) ||
           e->least_singular <= level * c->a->norm ||
           e->least_singular < t->singular_when_solved / LARGEST_FALL;
}

/* Whether e is better than `old` in ||r|| by one factor, or in ||A r|| by another. A longer x must
 * pay for its length: in ||r|| by more than drift explains, in ||A r|| in proportion. */
static bool improves(const cycle *c, const estimate *e, const estimate *old, double r_factor,
                     double a_r_factor)
{
    const double growth = fmax(e->correction - old->correction, 0);
    const double unit = c->r0_norm / c->a->norm;
    return e->residual + DRIFT_LEVEL * c->a->norm * growth <
               r_factor * fmin(old->residual, c->r0_norm) ||
           e->a_residual * (e->correction + unit) <
               a_r_factor * old->a_residual * (old->correction + unit);
}

static bool is_within(const cycle_test *t, const estimate *e, double r_level, double a_r_level)
{
    const double scale = rounding_scale(t->goal, hypot(t->x0_norm, e->correction));
    return e->residual <= r_level * scale ||
           e->a_residual <=
               a_r_level * pow(t->c->a->norm, t->goal->power) * fmin(e->residual, t->c->r0_norm);
}

static void keep(cycle *c, const estimate *e)
{
    c->best = *e;
    c->best_step = c->steps;
}

/* Returns whether the floor is reached. */
static bool follow_to_floor(cycle_test *t, const estimate *e)
{
    cycle *const c = t->c;
    if (improves(c, e, &c->best, 0.999, 1))
        keep(c, e);
    else if (e->correction > 2 * c->best.correction &&
             e->residual + rounding_level * c->a->norm * e->correction < c->best.residual)
        t->passed_over = c->steps;
    if (improves(c, e, &t->mark, 0.9, 0.5)) {
        t->mark = *e;
        t->last_gain = c->steps;
    }
    if (t->singular_when_solved == 0 && isfinite(e->least_singular) &&
        is_within(t, e, solved_level, 0))
        t->singular_when_solved = e->least_singular;
    t->settling |= t->found_null || is_within(t, e, solved_level, null_level);
    const bool lull =
        c->steps - t->last_gain >= greatest(LEAST_PATIENCE, c->steps / PATIENCE_DIVISOR);
    return is_within(t, e, DBL_EPSILON / 2, DBL_EPSILON) || (t->settling && lull);
}

/* Returns whether that is enough. */
static bool reach_goal(cycle_test *t, const estimate *e)
{
    keep(t->c, e);
    return !t->goal->damps || t->steps_past++ == STEPS_FOR_DAMPING;
}

static void review(void *context, const estimate *e)
{
    cycle_test *const t = context;
    bool is_last = true;
    t->latest_singular = e->least_singular;
    t->found_null |= e->least_singular <= null_level * t->c->a->norm;
    if (t->goal->stop_at_floor && has_drifted(t, e))
        t->found_null = true;
    else if (e->residual < t->goal->residual || e->a_residual < t->goal->a_residual)
        is_last = reach_goal(t, e);
    else
        is_last = t->goal->stop_at_floor && follow_to_floor(t, e);
    if (is_last)
        t->c->end = CYCLE_SETTLED;
}

static bool prefers_best(void *context)
{
    const cycle_test *const t = context;
    const cycle *const c = t->c;
    if (c->end == CYCLE_MONITOR)
        return false;
    return c->end != CYCLE_LENGTH || t->settling ||
           t->latest_singular <= suspect_level * c->a->norm;
}

void cycle_test_start(cycle_test *t, const goal *g, const norms *start, cycle *c)
{
    c->r0_norm = start->r;
    c->index = g->power;
    c->damped_to = g->damps ? g->residual : 0;
    c->best = (estimate){start->r, start->a_r, 0, INFINITY};
    *t = (cycle_test){
        g, c, start->x, .latest_singular = INFINITY, .mark = c->best, .last_probe = INFINITY};
    if (g->stop_at_floor || g->residual > 0 || g->a_residual > 0)
        c->test =
            (convergence_test){t, wants_residual, review, g->stop_at_floor ? prefers_best : NULL};
}

/* A cycle resolves r0 to working precision, and r only if that is not much smaller. */
bool cycle_has_resolved(const cycle_test *t, const norms *now, bool minimizes_r)
{
    const norms estimated = {now->r, t->c->best.a_residual, now->x};
    return residual_is_null(t->goal, &estimated) ||
           (t->found_null && (minimizes_r || now->r > t->c->r0_norm / 100));
}

bool cycle_left_direction(const cycle_test *t)
{
    return t->passed_over > t->c->best_step;
}

double cycle_range_singular(const cycle_test *t)
{
    const estimate *const best = &t->c->best;
    const bool tells =
        best->range_singular > 0 && best->correction > noise_correction_level * t->x0_norm;
    return tells ? best->range_singular : (double)INFINITY;
}
