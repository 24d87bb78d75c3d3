/* From what a route has measured to an estimate of ||x - A^+ b||. */
#ifndef RSMAR_ERROR_H
#define RSMAR_ERROR_H

#include "verdict/standing.h"

/* What a route has learnt about the ways in which its x may be wrong. */
typedef struct {
    double sigma;           /* the least nonzero singular value that it met, or INFINITY */
    double residual_left;   /* the part of r in the range, or a bound on it */
    double a_residual_left; /* the same for A r */
    double outside;         /* the rest of r */
    double null_defect;     /* ||A z||, for the unit null vectors along which it projected */
    double projected;       /* the length of what it projected along them */
    double null_part;       /* the length of x in the null space, from any other cause */
    bool left_direction;    /* it passed over a direction that may not be null */
} doubts;

/* From norms and the least singular value. */
double normwise_error(const doubts *d, const goal *g, double x_norm);
/* What the rounding of A r0 leaves in the null space, in a correction of this length that was built
 * from it. With no singular value to go by, all of the correction may be null. */
double amplified_null_part(double a_norm, double r0_norm, double sigma, double correction);
/* From the first-order change that sampled roundings of A and b make in x. */
double sampled_error(double change);
/* Sampled roundings keep each zero and each small entry, which a dense solve does not. Unless units
 * make it meaningless, no less than a normwise rounding's error is claimed. */
double at_least_normwise(double error, double condition, double x_norm);
/* Truncation between two singular values is the more sensitive, the nearer they are. */
double gap_factor(double dropped, double kept);

/* Whether a sampled error is large enough to call for a proof. */
bool needs_proof(double error, double x_norm);
/* From the first-order change that the exact residuals alone make, on exact data. */
double proven(double change, double x_norm);

/* Relative to ||A^+ b||, which may be less than ||x||. */
double relative_estimate(double error, double x_norm);
bool is_acceptable(double relative_error);

/* Given the last two corrections to x. */
bool is_refined(double change, double previous, double x_norm);
bool has_stalled(double change, double previous);
/* Whether another inverse might do better than the one whose last correction was `change`. */
bool inverse_has_failed(double change, double error, double x_norm);

#endif
