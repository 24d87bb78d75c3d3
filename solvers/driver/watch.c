#include "driver/watch.h"

#include "core/scalars.h"

/* Growth of x that lowers ||r|| by less than this times ||A|| is drift along the null space. */
static const double drift_level = 2 * NULL_LEVEL;
/* Rounding alone gives a null vector a singular value of up to this times ||A||. */
static const double rounding_level = 1e-14;
/* Caps the credit for a large x, so that no residual near ||b|| can pass as rounding noise. */
static const double largest_amplification = 1e11;
/* Below this, iterates that minimise ||r|| on an inconsistent system may have begun to drift. */
static const double suspect_level = 1e-7;

/* No singular value above this times ||A|| is taken for zero. */
static const double weakest_null_level = 1e-11;

enum {
    LEAST_PATIENCE = 8,
    PATIENCE_SHARE = 16,
    LARGEST_FALL = 8 /* of the least singular value, once r is noise: the rest is null space */
};

double rounding_scale(const goal *g, double a_norm, double x_norm)
{
    return fmin(a_norm * x_norm, largest_amplification * g->b_norm) + g->b_norm;
}

void watch_start(watch *w, const goal *g, double r0_norm, double a_r0_norm, double x0_norm)
{
    const estimate start = {r0_norm, a_r0_norm, 0, INFINITY};
    *w = (watch){.goal = g,
                 .r0_norm = r0_norm,
                 .x0_norm = x0_norm,
                 .best = start,
                 .latest = start,
                 .mark = start,
                 .last_probe = INFINITY};
}

bool watch_is_needed(const goal *g)
{
    return g->stop_at_floor || g->residual > 0 || g->a_residual > 0;
}

bool watch_wants_residual(watch *w, const estimate *e, double a_norm)
{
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
    const double null_level = fmin(DBL_EPSILON / reduction, weakest_null_level);
    return !(drift_level * a_norm * e->correction <= w->r0_norm) ||
           e->least_singular <= null_level * a_norm ||
           e->least_singular < w->singular_when_solved / LARGEST_FALL;
}

/* Whether e is better than `old` in ||r|| by one factor, or in ||A r|| by another. A longer x must
 * pay for its length: in ||r|| by more than drift explains, in ||A r|| in proportion. */
static bool improves(const watch *w, const estimate *e, const estimate *old, double a_norm,
                     double r_factor, double a_r_factor)
{
    const double growth = fmax(e->correction - old->correction, 0);
    const double unit = w->r0_norm / a_norm;
    return e->residual + drift_level * a_norm * growth <
               r_factor * fmin(old->residual, w->r0_norm) ||
           e->a_residual * (e->correction + unit) <
               a_r_factor * old->a_residual * (old->correction + unit);
}

static bool is_within(const watch *w, const estimate *e, double a_norm, double r_level,
                      double a_r_level)
{
    const double scale = rounding_scale(w->goal, a_norm, hypot(w->x0_norm, e->correction));
    return e->residual <= r_level * scale ||
           e->a_residual <= a_r_level * pow(a_norm, w->goal->power) * fmin(e->residual, w->r0_norm);
}

static void keep(watch *w, int64_t k, const estimate *e)
{
    w->best = *e;
    w->best_step = k;
}

static void follow_to_floor(watch *w, int64_t k, const estimate *e, double a_norm)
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
        is_within(w, e, a_norm, SOLVED_LEVEL, 0))
        w->singular_when_solved = e->least_singular;
    w->settling |= w->found_null || is_within(w, e, a_norm, SOLVED_LEVEL, NULL_LEVEL);
    const bool lull = k - w->last_gain >= greatest(LEAST_PATIENCE, k / PATIENCE_SHARE);
    if (is_within(w, e, a_norm, DBL_EPSILON / 2, DBL_EPSILON) || (w->settling && lull))
        w->end = CYCLE_SETTLED;
}

bool watch_step(watch *w, int64_t k, const estimate *e, double a_norm)
{
    w->latest = *e;
    w->found_null |= e->least_singular <= NULL_LEVEL * a_norm;
    if (w->goal->stop_at_floor && has_drifted(w, e, a_norm)) {
        w->found_null = true;
        w->end = CYCLE_SETTLED;
    } else if (e->residual < w->goal->residual || e->a_residual < w->goal->a_residual) {
        keep(w, k, e);
        w->end = CYCLE_SETTLED;
    } else if (w->goal->stop_at_floor) {
        follow_to_floor(w, k, e, a_norm);
    }
    return w->best_step == k;
}

bool watch_prefers_best(const watch *w, double a_norm)
{
    if (!w->goal->stop_at_floor || w->end == CYCLE_MONITOR)
        return false;
    return w->end != CYCLE_LENGTH || w->settling ||
           w->latest.least_singular <= suspect_level * a_norm;
}
