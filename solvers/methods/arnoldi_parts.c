#include "methods/methods.h"

void beta_e1(const projection *p)
{
    p->t[0] = p->beta;
}

void solve_every_level(const projection *p, staircase *y)
{
    for (int l = p->depth; l >= 0; l--)
        triangle_solve(&p->level[l].r, y);
}

void minimum_is_residual(const projection *p, int64_t k, estimate *e)
{
    /* r_k = V s, so A r_k = V H s. */
    e->residual = projection_minimum(p, k);
    e->a_residual = projection_h_times_residual(p, k);
}

void minimum_is_a_residual(const projection *p, int64_t k, estimate *e)
{
    /* r0 lies outside this basis, so the projection does not know ||r_k||. */
    e->residual = INFINITY;
    e->a_residual = projection_minimum(p, k);
}
