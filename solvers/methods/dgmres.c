/* DGMRES (Sidi 2001), for a matrix of index a.
 * Minimises ||A^a r|| over x0 + K_k(A, A^a r0), with an Arnoldi basis of that space:
 *
 *     A^a r_k = V_(k+a+1) (beta e_1 - H_(k+a+1,k+a) ... H_(k+1,k) y),    x_k = x0 + V_k y.
 *
 * The product of Hessenberg matrices is never formed. The projection keeps it as Q R^(a) ... R^(0),
 * one factor to a level; for a = 1 that is N_k R_k, and y = R_k^-1 R~_k^-1 t. */
#include "methods/methods.h"

const arnoldi_method dgmres = {
    .by_index = true,
    .right_hand_side = beta_e1,
    .coefficients = solve_every_level,
    .residuals = minimum_is_a_residual,
};
