#include "verdict/error.h"

#include "verdict/levels.h"

/* For r in the range, ||A^+ r|| is at most ||r|| / sigma, and at most ||A' r|| / sigma^2. A change
 * of A by e changes x by e (||x|| / sigma + ||outside|| / sigma^2) (Wedin 1973), and a null vector
 * with ||A z|| = e is an exact one after such a change. */
double normwise_error(const doubts *d, const goal *g, double x_norm)
{
    if (d->left_direction)
        return INFINITY;
    const double sigma = fmin(d->sigma, g->a->norm);
    if (!(sigma > 0))
        return 0;
    const double e = DBL_EPSILON * g->a->norm;
    const double left = fmin(d->residual_left, d->a_residual_left / sigma);
    const double rounding = e * (x_norm + d->outside / sigma);
    const double projection = d->null_defect * (d->projected + d->outside / sigma);
    return normwise_margin * (left + rounding + projection) / sigma + d->null_part;
}

double amplified_null_part(double a_norm, double r0_norm, double sigma, double correction)
{
    const double amplified = normwise_margin * DBL_EPSILON * a_norm * r0_norm / (sigma * sigma);
    return isinf(sigma) ? correction : amplified;
}

double sampled_error(double change)
{
    return sampled_margin * change;
}

double at_least_normwise(double error, double condition, double x_norm)
{
    const double rounding = DBL_EPSILON * condition;
    return rounding < units_level ? fmax(error, rounding * x_norm) : error;
}

double gap_factor(double dropped, double kept)
{
    return dropped < kept ? 1 / (1 - dropped / kept) : (double)INFINITY;
}

bool needs_proof(double error, double x_norm)
{
    return error > proven_error * x_norm;
}

double proven(double change, double x_norm)
{
    return fmax(normwise_margin * change, proven_error * x_norm);
}

double relative_estimate(double error, double x_norm)
{
    if (error == 0)
        return 0;
    const double relative = error / fmax(x_norm - error, x_norm / 16);
    return isfinite(relative) ? fmax(relative, DBL_EPSILON) : 1;
}

bool is_acceptable(double relative_error)
{
    return relative_error <= error_limit;
}

bool is_refined(double change, double previous, double x_norm)
{
    const double rate = isinf(previous) ? 1 : fmin(change / previous, 1);
    return rate * change <= refined_level * x_norm;
}

bool has_stalled(double change, double previous)
{
    return !(change < 0.8 * previous);
}

bool inverse_has_failed(double change, double error, double x_norm)
{
    return !isfinite(error) ||
           !(change <= stalled_level * x_norm || sampled_margin * sampled_margin * change < error);
}
