/* For an m by n matrix, |det [tau I, A; A', -tau I]| = tau^|m - n| prod (sigma_i^2 + tau^2), over
 * its min(m, n) singular values. So doubling tau multiplies the determinant by 4 for each singular
 * value far below tau, and leaves those far above it alone. */
#include "sparse/component.h"

/* NaN if the factors cost too much. */
static double log2_determinant(component *c, double tau)
{
    factor f;
    const bool is_factored = factor_plan_augmented(&f, &c->a, tau, c->setting->work) &&
                             can_afford(c, f.forecast) && factor_compute(&f);
    c->policy.has_lacked_room |= forgive_limit(c->setting->work);
    const double result = is_factored ? lu_log2_determinant(&f) : (double)NAN;
    factor_free(&f);
    return result;
}

int64_t count_by_determinants(component *c)
{
    /* A kept singular value adds about 2 (tau / sigma)^2 to the count, and all of them less than
     * this. */
    const double slack = 0.05;
    const double m = (double)c->map.range.n, n = (double)c->map.domain.n;
    const double least_kept = fmin(c->pipeline.known.spectrum.least_kept, c->map.norm);
    const double tau = least_kept * sqrt(slack / 16 / fmin(m, n));
    if (!(tau > rank_gap * fmax(null_level, rank_tolerance_of(c)) * c->setting->a_norm))
        return -1;
    const double before = log2_determinant(c, tau);
    const double count =
        isnan(before) ? before : (log2_determinant(c, 2 * tau) - before + n - m) / 2;
    return fabs(count - round(count)) <= slack ? (int64_t)round(count) : -1;
}
