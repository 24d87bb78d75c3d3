/* RSMAR-II (Du, Fan and Wang 2024, Algorithm 2).
 * Minimises ||A r|| over x0 + K_k(A, r0), with an Arnoldi basis of that space:
 *
 *     A r_k = V_(k+2) (beta H e_1 - N_k z),    x_k = x0 + V_k R_k^-1 z,    z = R~_k^-1 t~. */
#include "methods/methods.h"

static void right_hand_side(const projection *p)
{
    /* A r0 = beta (h_11 v_1 + h_21 v_2) */
    p->t[0] = p->beta * p->h[0];
    p->t[1] = p->beta * p->h[1];
}

static void residuals(const projection *p, int64_t k, estimate *e)
{
    /* ||A r_k|| = hypot(t~_(k+1), t~_(k+2)) */
    e->a_residual = projection_minimum(p, k);

    /* r_k = V_(k+1) (beta e_1 - Q [z; 0]) */
    const staircase z = {p->scratch, k, 1, k + 1};
    projection_staircase(p, k, &z);
    triangle_solve(&p->level[1].r, &z);
    q_multiply(&p->level[0], k, z.entries);
    z.entries[0] -= p->beta;
    e->residual = short_norm(z.entries, k + 1);
}

const arnoldi_method rsmar_ii = {
    .start_power = 0,
    .depth = 1,
    .right_hand_side = right_hand_side,
    .coefficients = solve_every_level,
    .residuals = residuals,
};
