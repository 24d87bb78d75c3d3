/* Every threshold on an answer, each with its reason. All are relative, most to ||A||. */
#ifndef RSMAR_LEVELS_H
#define RSMAR_LEVELS_H

/* ---- The rank */

/* With ||A z|| <= this ||A|| ||z||, z is small enough to be a null vector: assembling a singular
 * matrix leaves some hundreds of roundings in it, and no more. */
static const double null_level = 1e-13;
/* Rounding alone gives a null vector a singular value of up to this. */
static const double rounding_level = 1e-14;
/* An iteration takes no singular value above this for zero, however little of b it has left. */
static const double weakest_null_level = 1e-11;

/* ---- Residuals */

/* With ||r|| <= this (||A|| ||x|| + ||b||), the system is consistent: A x rounds to as much. */
static const double solved_level = 1e-14;
/* Caps the credit for a large x, so that no residual near ||b|| can pass as rounding noise. */
static const double largest_amplification = 1e11;
/* ||A' r|| can exceed ||A r|| by up to the condition number even if A is range-symmetric. */
static const double transpose_allowance = 1e3;
/* Beyond this ||A' r|| / (||A|| ||r||), rounding is not the explanation. */
static const double asymmetry_level = 1e-6;
/* With ||A r|| / (||A|| ||r||) below this, a run that was cut short has found an inconsistency. */
static const double inconsistency_level = 1e-10;
/* Below this, iterates that minimise ||r|| on an inconsistent system may have begun to drift. */
static const double suspect_level = 1e-7;
/* A residual this close to the null space suggests that lifting will finish sooner than cycles. */
static const double hint_level = 1e-5;
/* Without the chance to improve r, it must be this near the null space to be lifted along. */
static const double plausible_level = 1e-6;
/* A cycle that moves x by less than this works on noise, and says nothing of A's spectrum. */
static const double polish_level = 1e-3;

/* ---- The error */

/* The most that a success may be in doubt, unless the user asked for less. */
static const double error_limit = 1e-3;
/* With more of x than this in the null space, it is a solution but is not called the nearest. */
static const double null_space_allowance = 1e-6;

#endif
