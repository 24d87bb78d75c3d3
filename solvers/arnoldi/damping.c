/* LSQR's iterate, from the projected problem of a method that minimises ||r||.
 *
 * For a symmetric A, LSQR's space K_j(A^2, A r0) lies in K_(2j-1)(A, A r0), and on an ill-posed
 * problem nearly so in one of half that size. So LSQR on min ||t - R z|| gives about the iterate
 * that it would on A, for half the products. It is run as CGLS (Hestenes and Stiefel 1952). */
#include "arnoldi/projection.h"

#include <string.h>

/* Brings s = t - R z down to `target`, if it can. The other three are scratch. */
static bool descend(const triangle *r, int64_t k, double target, double *s, double *direction,
                    double *g, double *image)
{
    double gradient_before = INFINITY;
    for (int64_t step = 0; step < 50 * k + 1000 && short_norm(s, k) > target; step++) {
        for (int64_t j = 0; j < k; j++) /* g = R' s */
            g[j] = sequential_dot(triangle_column(r, j), s, j + 1);
        const double gradient = short_norm(g, k), ratio = gradient / gradient_before;
        for (int64_t i = 0; i < k; i++)
            image[i] = direction[i] = g[i] + ratio * ratio * direction[i];
        triangle_multiply(r, image, k);
        const double root = gradient / short_norm(image, k);
        for (int64_t i = 0; i < k; i++)
            s[i] -= root * root * image[i];
        gradient_before = gradient;
    }
    return short_norm(s, k) <= target;
}

void projection_damp(const projection *p, int64_t k, double residual)
{
    const double least_residual = projection_minimum(p, k);
    double *const s = least_residual < residual ? arena_zeros(p->memory, 4 * k, sizeof *s) : NULL;
    if (!s)
        return;
    memcpy(s, p->t, (size_t)k * sizeof *s);
    const double target = sqrt((residual - least_residual) * (residual + least_residual));
    if (descend(&p->level[p->depth].r, k, target, s, s + k, s + 2 * k, s + 3 * k))
        for (int64_t i = 0; i < k; i++)
            p->t[i] -= s[i];
}
