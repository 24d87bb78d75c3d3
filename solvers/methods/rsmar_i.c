/* RSMAR-I (Du, Fan and Wang 2024, Algorithm 1).
 * Minimises ||A r|| over x0 + K_k(A, r0), with an Arnoldi basis of K_k(A, A r0).
 *
 * A [r0, V_(k-1)] = V_k [beta e_1, H_(k,k-1)], so
 *
 *     A r_k = V_(k+1) (beta e_1 - H_(k+1,k) z),
 *     x_k = x0 + [r0, V_(k-1)] [beta e_1, H_(k,k-1)]^-1 z. */
#include "methods/methods.h"

static void coefficients(const projection *p, staircase *y)
{
    /* z = R_k^-1 t */
    triangle_solve(&p->level[0].r, y);
    /* [beta e_1, H_(k,k-1)]^-1 z */
    triangle_solve(&p->shifted, y);
}

const arnoldi_method rsmar_i = {
    .start_power = 1,
    .depth = 0,
    .uses_r0 = true,
    .right_hand_side = beta_e1,
    .coefficients = coefficients,
    .residuals = minimum_is_a_residual,
};
