#include "pinv/error.h"

#include "core/thresholds.h"

/* For r in the range, ||A^+ r|| is at most ||r|| / sigma, and at most ||A' r|| / sigma^2. A change
 * of A by e changes x by e (||x|| / sigma + ||r|| / sigma^2) (Wedin 1973), and a null vector
 * with ||A z|| = e is an exact one after such a change. */
double normwise_error(const error_terms *t, double a_norm, double x_norm)
{
    if (t->left_direction)
        return INFINITY;
    const double sigma = fmin(t->sigma, a_norm);
    if (!(sigma > 0))
        return 0;
    const double left = fmin(t->residual_left, t->a_residual_left / sigma);
    const double rounding = DBL_EPSILON * a_norm * (x_norm + t->least_residual / sigma);
    const double projection = t->null_defect * (t->projected + t->least_residual / sigma);
    return normwise_margin * (left + rounding + projection) / sigma + t->null_part;
}

double at_least_normwise(double error, double condition, double x_norm)
{
    const double rounding = DBL_EPSILON * condition;
    return rounding < scaling_level ? fmax(error, rounding * x_norm) : error;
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

bool has_stalled(double change, double earlier)
{
    return !(change < 0.6 * earlier);
}

bool inverse_has_failed(double change, double error, double x_norm)
{
    return !isfinite(error) ||
           !(change <= stalled_level * x_norm || sampled_margin * change < error);
}
