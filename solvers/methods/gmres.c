/* GMRES (Saad and Schultz 1986).
 * Minimises ||r|| over x0 + K_k(A, r0), with an Arnoldi basis of that space:
 *
 *     r_k = V_(k+1) (beta e_1 - H_(k+1,k) z),    x_k = x0 + V_k R_k^-1 t. */
#include "methods/methods.h"

const arnoldi_method gmres = {
    .start_power = 0,
    .depth = 0,
    .look_ahead = 1,
    .right_hand_side = beta_e1,
    .coefficients = solve_every_level,
    .residuals = minimum_is_residual,
};
