#include "verdict/watch.h"

#include "verdict/levels.h"

/* Growth of x that lowers ||r|| by less than this times ||A|| is drift along the null space. */
#define DRIFT_LEVEL (2 * null_level)

enum {
    LEAST_PATIENCE = 8,
    PATIENCE_SHARE = 16,
    STEPS_FOR_DAMPING = 2, /* with fewer, the space may lack a part of LSQR's iterate */
    LARGEST_FALL = 8 /* of the least singular value, once r is noise: the rest is null space */
};

static bool wants_residual(void *context, const estimate *e, double a_norm)
{
    watch *const w = context;
    if (w->goal->is_noise)
        return !isfinite(e->residual);
    /* ||A r|| <= ||A|| ||r||, so the target cannot be met before this holds. */
    const bool possible = e->a_residual < pow(a_norm, w->goal->power) * w->goal->residual;
    if (isfinite(e->residual) || !possible || e->a_residual > w->last_probe / 2)
        return false;
    w->last_probe = e->a_residual;
    return true;
}

/* In exact arithmetic no solution needs the step that brings a null vector into the Krylov space.
 * The least singular value is about ||A r|| / ||r||, so the smaller r is, the sooner to stop. */
static bool has_drifted(const watch *w, const estimate *e, double a_norm)
{
    const double reduction = fmin(w->best.residual / w->r0_norm, 1);
    const double level = fmin(DBL_EPSILON / reduction, weakest_null_level);
    return !(DRIFT_LEVEL * a_norm * e->correction <= w->r0_norm) ||
           e->least_singular <= level * a_norm ||
           e->least_singular < w->singular_when_solved / LARGEST_FALL;
}

/* Whether e is better than `old` in ||r|| by one factor, or in ||A r|| by another. A longer x must
 * pay for its length: in ||r|| by more than drift explains, in ||A r|| in proportion. */
static bool improves(const watch *w, const estimate *e, const estimate *old, double a_norm,
                     double r_factor, double a_r_factor)
{
    const double growth = fmax(e->correction - old->correction, 0);
    const double unit = w->r0_norm / a_norm;
    return e->residual + DRIFT_LEVEL * a_norm * growth <
               r_factor * fmin(old->residual, w->r0_norm) ||
           e->a_residual * (e->correction + unit) <
               a_r_factor * old->a_residual * (old->correction + unit);
}

static bool is_within(const watch *w, const estimate *e, double a_norm, double r_level,
                      double a_r_level)
{
    const double scale = rounding_scale(w->goal, hypot(w->x0_norm, e->correction));
    return e->residual <= r_level * scale ||
           e->a_residual <= a_r_level * pow(a_norm, w->goal->power) * fmin(e->residual, w->r0_norm);
}

static void keep(watch *w, int64_t k, const estimate *e)
{
    w->best = *e;
    w->best_step = k;
}

/* Returns whether the floor is reached. */
static bool follow_to_floor(watch *w, int64_t k, const estimate *e, double a_norm)
{
    if (improves(w, e, &w->best, a_norm, 0.999, 1))
        keep(w, k, e);
    else if (e->correction > 2 * w->best.correction &&
             e->residual + rounding_level * a_norm * e->correction < w->best.residual)
        w->passed_over = k;
    if (improves(w, e, &w->mark, a_norm, 0.9, 0.5)) {
        w->mark = *e;
        w->last_gain = k;
    }
    if (w->singular_when_solved == 0 && isfinite(e->least_singular) &&
        is_within(w, e, a_norm, solved_level, 0))
        w->singular_when_solved = e->least_singular;
    w->settling |= w->found_null || is_within(w, e, a_norm, solved_level, null_level);
    const bool lull = k - w->last_gain >= greatest(LEAST_PATIENCE, k / PATIENCE_SHARE);
    return is_within(w, e, a_norm, DBL_EPSILON / 2, DBL_EPSILON) || (w->settling && lull);
}

/* Returns whether that is enough. */
static bool reach_goal(watch *w, int64_t k, const estimate *e)
{
    keep(w, k, e);
    return !w->goal->damps || w->steps_past++ == STEPS_FOR_DAMPING;
}

static review review_step(void *context, int64_t k, const estimate *e, double a_norm)
{
    watch *const w = context;
    bool is_last = true;
    w->latest = *e;
    w->found_null |= e->least_singular <= null_level * a_norm;
    if (w->goal->stop_at_floor && has_drifted(w, e, a_norm))
        w->found_null = true;
    else if (e->residual < w->goal->residual || e->a_residual < w->goal->a_residual)
        is_last = reach_goal(w, k, e);
    else
        is_last = w->goal->stop_at_floor && follow_to_floor(w, k, e, a_norm);
    return (review){w->best_step == k, is_last};
}

static bool prefers_best(void *context, cycle_end end, double a_norm)
{
    const watch *const w = context;
    if (end == CYCLE_MONITOR)
        return false;
    return end != CYCLE_LENGTH || w->settling || w->latest.least_singular <= suspect_level * a_norm;
}

void watch_cycle(watch *w, const goal *g, const norms *start, cycle *c)
{
    const estimate first = {start->r, start->a_r, 0, INFINITY};
    *w = (watch){.goal = g,
                 .r0_norm = start->r,
                 .x0_norm = start->x,
                 .best = first,
                 .latest = first,
                 .mark = first,
                 .last_probe = INFINITY};
    c->r0_norm = start->r;
    c->index = g->power;
    c->damped_to = g->damps ? g->residual : 0;
    c->best = first;
    if (g->stop_at_floor || g->residual > 0 || g->a_residual > 0)
        c->reviewer =
            (reviewer){w, wants_residual, review_step, g->stop_at_floor ? prefers_best : NULL};
}

/* A cycle resolves r0 to working precision, and r only if that is not much smaller. */
bool watch_saw_resolved(const watch *w, const cycle *c, const norms *now, bool minimizes_r)
{
    const norms estimated = {now->r, c->best.a_residual, now->x};
    return residual_is_null(w->goal, &estimated) ||
           (w->found_null && (minimizes_r || now->r > w->r0_norm / 100));
}

bool watch_left_direction(const watch *w)
{
    return w->passed_over > w->best_step;
}

double watch_range_singular(const watch *w, const cycle *c)
{
    const bool tells = c->best.range_singular > 0 && c->best.correction > polish_level * w->x0_norm;
    return tells ? c->best.range_singular : (double)INFINITY;
}
