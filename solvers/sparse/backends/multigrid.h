/* An algebraic multigrid V-cycle, as a fixed linear preconditioner. */
#ifndef RSMAR_SPARSE_MULTIGRID_H
#define RSMAR_SPARSE_MULTIGRID_H

#include "sparse/matrix.h"

typedef struct multigrid multigrid;

/* For a square A. NULL for lack of memory, or if the coarse matrices would fill in. */
multigrid *multigrid_new(const sparse *a, double most_bytes, arena *memory);

/* Each is an rsmar_product. For a symmetric semidefinite A of either sign, M is positive definite.
 */
int multigrid_apply(void *context, const double *x, double *y);
int multigrid_apply_transpose(void *context, const double *x, double *y);

#endif
