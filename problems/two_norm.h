/* The largest singular value of a sparse matrix. */
#ifndef PROBLEMS_TWO_NORM_H
#define PROBLEMS_TWO_NORM_H

#include "problems/matrix.h"

/* From below, as a rule to seven digits. */
double two_norm(const matrix *a);

#endif
