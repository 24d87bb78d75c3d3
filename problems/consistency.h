/* Whether b lies in the range of A. */
#ifndef PROBLEMS_CONSISTENCY_H
#define PROBLEMS_CONSISTENCY_H

#include "problems/matrix.h"

/* Unknown if A is too large for the SVD, and librsmar_sparse does not solve the system. */
rsmar_consistency find_consistency(const matrix *a, const double *b);

#endif
