/* RRGMRES, in the form of Neuman, Reichel and Sadok (2012).
 * Minimises ||r|| over x0 + K_k(A, A r0), with an Arnoldi basis of K_(k+1)(A, r0).
 *
 * A V_k = V_(k+1) Q_k R_k, so the columns of V_(k+1) Q_k span K_k(A, A r0), and
 *
 *     r_k = V_(k+2) (beta e_1 - N_k z),    x_k = x0 + V_(k+1) Q_k z. */
#include "methods/methods.h"

static void coefficients(const projection *p, staircase *y)
{
    /* z = R~^-1 t */
    triangle_solve(&p->level[1].r, y);
    /* Q_k z = Q [z; 0]; the rotations past a column's own k meet only zeros. */
    for (int64_t j = 0; j < y->columns; j++)
        q_multiply(&p->level[0], y->rows, y->entries + j * y->stride);
    y->rows++;
}

const arnoldi_method rrgmres = {
    .start_power = 0,
    .depth = 1,
    .look_ahead = 1,
    .right_hand_side = beta_e1,
    .coefficients = coefficients,
    .residuals = minimum_is_residual,
};
