/* The largest singular value of a sparse matrix, or of an operator. */
#ifndef PROBLEMS_TWO_NORM_H
#define PROBLEMS_TWO_NORM_H

#include "problems/matrix.h"

/* From below, as a rule to seven digits. */
double two_norm(const matrix *a);

/* The steps double, from the fewest to the most, until the value gains less than that fraction. */
typedef struct {
    int fewest_steps, most_steps;
    double least_gain;
} norm_effort;

/* NaN if a product fails. */
double two_norm_of_operator(const rsmar_operator *a, norm_effort effort);

#endif
