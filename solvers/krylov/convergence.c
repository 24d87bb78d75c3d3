#include "krylov/convergence.h"

#include "core/thresholds.h"

goal goal_for(linear_map *a, const double *b, const rsmar_options *o, double *like_x)
{
    goal g = {.a = a, .b_norm = vector_norm(&a->range, b), .power = 1, .stop_at_floor = true};
    g.residual = fmax(o->tolerance * g.b_norm, o->absolute_tolerance);
    if (o->a_tolerance > 0)
        g.a_residual = o->a_tolerance * map_product_norm(a, LEFT, b, like_x);
    return g;
}

double rounding_scale(const goal *g, double x_norm)
{
    return fmin(g->a->norm * x_norm, largest_amplification * g->b_norm) + g->b_norm;
}

double null_defect(const goal *g, const norms *n)
{
    return n->a_r == 0 ? 0 : n->a_r / (pow(g->a->norm, g->power) * n->r);
}

double a_residual_allowed(const goal *g, const norms *n)
{
    const double floor = pow(g->a->norm, g->power) * rounding_scale(g, n->x);
    return fmax(g->a_residual, null_level * floor);
}

bool meets_tolerance(const goal *g, const norms *n)
{
    return (g->residual > 0 && n->r <= g->residual) ||
           (g->a_residual > 0 && n->a_r <= g->a_residual);
}

bool is_solved(const goal *g, const norms *n)
{
    return n->r <= fmax(g->residual, solved_level * rounding_scale(g, n->x));
}

bool is_at_floor(const goal *g, const norms *n)
{
    const bool at_floor =
        n->r <= DBL_EPSILON * rounding_scale(g, n->x) || null_defect(g, n) <= 4 * DBL_EPSILON;
    return n->r <= g->residual || n->a_r <= g->a_residual || (g->stop_at_floor && at_floor);
}

bool residual_is_null(const goal *g, const norms *n)
{
    return null_defect(g, n) <= null_level;
}

/* A small ||A r|| alone proves little: a residual along small singular values has one too. */
static bool is_least_squares(const goal *g, const progress *now)
{
    const bool resolved = now->resolved || residual_is_null(g, &now->n);
    return now->n.a_r <= g->a_residual ||
           (resolved && now->n.a_r <= a_residual_allowed(g, &now->n));
}

outcome success_or(const goal *g, const progress *now, outcome otherwise)
{
    if (is_solved(g, &now->n))
        return SOLVED;
    return is_least_squares(g, now) ? LEAST_SQUARES : otherwise;
}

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
