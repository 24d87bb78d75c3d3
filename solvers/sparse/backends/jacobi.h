/* The diagonal preconditioner of a square matrix. */
#ifndef RSMAR_SPARSE_JACOBI_H
#define RSMAR_SPARSE_JACOBI_H

#include "sparse/matrix.h"

typedef struct {
    int64_t n;
    double *inverse;
} jacobi;

/* It is positive for a symmetric matrix. Where the diagonal is small or zero, the scales of the row
 * and the column stand in for it. Returns false for lack of memory. */
bool jacobi_new(const sparse *a, const linear_map *map, arena *memory, jacobi *m);
/* An rsmar_product. */
int jacobi_apply(void *context, const double *x, double *y);

#endif
