/* Calls of the BLAS and LAPACK, whichever build is loaded. */
#ifndef RSMAR_BLAS_H
#define RSMAR_BLAS_H

#include <stdint.h>

/* Between these two the BLAS starts no OpenMP threads, which would compete with ours and change
 * its bits. OpenBLAS's serial build has no locks, so its callers also take turns.
 * blas_enter returns what blas_leave needs. They do not nest. */
int blas_enter(void);
void blas_leave(int threads);

/* A matrix by columns. In the products below, X has `count` columns with the same stride, and C has
 * as many with no gap between them. */
typedef struct {
    int64_t rows, columns, stride;
    const double *entries;
} dense_view;

/* C = V' X */
void dense_multiply_transposed(const dense_view *v, int64_t count, const double *x, double *c);
/* X += factor V C */
void dense_add_product(const dense_view *v, int64_t count, double factor, const double *c,
                       double *x);

#endif
