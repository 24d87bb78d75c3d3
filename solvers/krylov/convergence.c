#include "krylov/convergence.h"

#include "core/thresholds.h"

goal goal_for(linear_map *a, const double *b, const rsmar_options *o, double *like_x)
{
    goal g = {.a = a, .b_norm = vector_norm(&a->range, b), .power = 1, .stop_at_floor = true};
    g.residual = fmax(o->tolerance * g.b_norm, o->absolute_tolerance);
    if (o->a_tolerance > 0) {
        map_apply_from(a, LEFT, b, like_x);
        g.a_residual = o->a_tolerance * vector_norm(&a->domain, like_x);
    }
    return g;
}

void aim_at_noise(goal *g, double noise_norm, bool damps)
{
    g->residual = RSMAR_DISCREPANCY_FACTOR * noise_norm;
    g->a_residual = 0;
    g->is_noise = true;
    g->damps = damps;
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

bool looks_inconsistent(const goal *g, const norms *n)
{
    return null_defect(g, n) <= hint_level;
}

bool residual_may_be_null(const goal *g, const norms *n)
{
    return null_defect(g, n) <= plausible_level;
}

bool is_ahead(const norms *now, const norms *old)
{
    const double margin = 1 - 1e-4;
    return now->r < margin * old->r || (now->a_r < margin * old->a_r && now->r < 2 * old->r);
}

bool residual_held(const norms *now, const norms *old)
{
    return now->r <= 1.001 * old->r;
}

bool has_vanished(double length)
{
    return !(length > plausible_level);
}

/* A small ||A r|| alone proves little: a residual along small singular values has one too. */
static bool is_least_squares(const goal *g, const progress *now)
{
    const bool resolved = now->resolved || residual_is_null(g, &now->n);
    return now->n.a_r <= g->a_residual ||
           (resolved && now->n.a_r <= a_residual_allowed(g, &now->n));
}

rsmar_stop success_or(const goal *g, const progress *now, rsmar_stop otherwise)
{
    if (is_solved(g, &now->n))
        return RSMAR_STOP_SOLVED;
    return is_least_squares(g, now) ? RSMAR_STOP_LEAST_SQUARES : otherwise;
}
