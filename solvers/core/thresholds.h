/* Every threshold on an answer, each with its reason. All are relative, most to ||A||. */
#ifndef RSMAR_THRESHOLDS_H
#define RSMAR_THRESHOLDS_H

#include <float.h>

/* ---- The rank */

/* With ||A z|| <= this ||A|| ||z||, z is small enough to be a null vector: assembling a singular
 * matrix leaves some hundreds of roundings in it, and no more. */
static const double null_level = 1e-13;
/* Rounding alone gives a null vector a singular value of up to this. */
static const double rounding_level = 1e-14;
/* A vector with ||A z|| <= this ||A|| ||z|| is as null as a vector of doubles can be. */
static const double representable_level = 4 * DBL_EPSILON;
/* An iteration takes no singular value above this for zero, however little of b it has left. */
static const double weakest_null_level = 1e-11;

/* Rescaling a row or a column must not make a singular value count as zero, so a null vector is
 * also this small once A is equilibrated. Entries saved to ten digits put null vectors as high as
 * 2e-10. */
static const double equilibrated_null_level = 5e-9;
/* The ratio of neighbouring singular values that is a gap. Errors in the entries lift null vectors
 * as a cluster, with a gap above it. A spectrum with no gap merely falls that far, and is kept. */
static const double rank_gap = 30;
/* A direction that is kept within this factor of counting as null is a close call. */
static const double close_call = 10;
/* The same for a rank tolerance, which is only as sharp as the estimate of ||A||. */
static const double close_to_tolerance = 1.01;
/* w' A z is of second order in the errors of null vectors w and z. Below this, far under what
 * rounding its entries leaves, A is singular exactly. */
static const double exact_null_level = 1e-22;
/* A null vector of the user's may have been saved with ten digits, but be no worse. */
static const double given_null_level = 1e-8;
/* It is independent of the others if this fraction of it lies outside their span. */
static const double given_independence = 1e-6;
/* A row shorter than this is below the rounding of the others. */
static const double negligible_row_level = DBL_EPSILON / 2;
/* Such a row is noise if its entry of b is above this fraction of ||b||, which no scaling of that
 * equation explains. */
static const double noise_b_level = 1e-6;
/* Scale factors that spread less than this are not worth applying before a factorisation. */
static const double mild_spread = 256;
/* Nor are these before an iteration, which pays for them at every step. They hide no direction:
 * null_level times this is below equilibrated_null_level. */
static const double graded_spread = 4e4;
/* A preconditioner that is made from the entries undoes the scaling by itself. Up to this spread,
 * residuals as A stands still see every row. */
static const double preconditioned_spread = 1e7;
/* Vectors are scaled and unscaled, and then squared. Factors that spread more would overflow. */
static const double widest_spread = 1e140;
/* Added to the diagonal, over the largest entry, before a factorisation. Rounding then leaves a
 * semidefinite matrix definite, and the shift is still below rounding_level ||A||. */
static const double factor_shift = 64 * DBL_EPSILON;
/* Entries that differ by this many roundings of their rows' largest are those of a symmetric A. */
static const double assembly_roundings = 64;
/* The chance taken that a random vector has too little of a null vector to show it. */
static const double missing_chance = 1e-5;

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
static const double noise_correction_level = 1e-3;

/* ---- The error */

/* After a success, the error is at most this times its estimate. */
static const double contract_factor = 10;
/* The most that a success may be in doubt, unless the user asked for less. */
static const double error_limit = 1e-3;
/* A first-order error is multiplied by one of these. The normwise one is a bound but for its
 * singular value, which is an estimate; the sampled one rests on two random draws. */
static const double normwise_margin = 4, sampled_margin = 24;
/* If epsilon times the condition number is above this while x is far better, scaling is the cause.
 */
static const double scaling_level = 1e-6;
/* Where exact residuals prove an x whose data would not bear rounding, the estimate is this. */
static const double proven_error = 3e-4;
/* Refinement ends when it expects to change x by less than this, a hundredth of the least error
 * that is promised. */
static const double refined_level = 1e-14;
/* An x that is in less doubt than this is not worth a sharper estimate. */
static const double sharp_enough_level = 1e-11;
/* An iteration that may have left more error than this refines x below the rounding of A x. */
static const double iteration_error_level = 1e-9;
/* Refinement that stalls above this has a poor inverse, not a noisy residual. */
static const double stalled_level = 1e-10;
/* With more of x than this in the null space, it is a solution but is not called the nearest. */
static const double null_space_allowance = 1e-6;

/* ---- What the pipeline asks of an iteration, as the fraction of its residual that may be left */

/* No more is asked in one go: the residual would be rounding noise. */
static const double finest_tolerance = 1e-14;
/* A probe's first solve, which may show that there is no null vector; and its later ones. */
static const double probe_tolerance = 1e-9, later_probe_tolerance = 1e-12;
/* A solve whose result is a small correction, or is only to be measured. */
static const double correction_tolerance = 1e-6;
/* A step of inverse iteration may miss this much of a singular vector, and still show its size. */
static const double estimate_tolerance = 0.03;

#endif
