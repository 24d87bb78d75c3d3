/* Formulas and tests on the error of x. */
#ifndef RSMAR_ERROR_H
#define RSMAR_ERROR_H

#include "krylov/convergence.h"

/* A bound on ||x - A^+ b||, from norms and the least singular value. */
double normwise_error(const error_terms *t, double a_norm, double x_norm);
/* Sampled roundings keep each zero and each small entry, which a dense solve does not. Unless bad
 * scaling makes it meaningless, no less than a normwise rounding's error is claimed. */
double at_least_normwise(double error, double condition, double x_norm);

/* Relative to ||A^+ b||, which may be less than ||x||. */
double relative_estimate(double error, double x_norm);
bool is_acceptable(double relative_error);

/* Given the last two corrections to x. */
bool is_refined(double change, double previous, double x_norm);
/* Given the last correction and the one two passes before it: a correction of s may undo one of x.
 */
bool has_stalled(double change, double earlier);
/* Whether another inverse might do better than the one whose last correction was `change`. */
bool inverse_has_failed(double change, double error, double x_norm);

#endif
