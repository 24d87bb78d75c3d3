/* The Arnoldi basis V: its storage, its orthogonalisation and its combinations. */
#ifndef RSMAR_BASIS_H
#define RSMAR_BASIS_H

#include "core/space.h"

typedef struct basis {
    const space *space;
    arena memory;
    int64_t count;              /* orthonormal vectors; the next one is built in place after them */
    int64_t capacity;           /* vectors with storage */
    int64_t stride, chunk_size; /* storage comes in column-major chunks of chunk_size vectors */
    int64_t panel;              /* vectors that Gram-Schmidt takes at once */
    int passes;
    int64_t listed; /* the length of the next four arrays */
    double **vector;
    double **gram;   /* gram[j][i] = v_j' v_(first + i), for the earlier vectors of j's panel */
    double *sums;    /* the inner products of one phase */
    double *partial; /* the same, block by block */
} basis;

void basis_init(basis *v, const space *s, const rsmar_options *options);
/* Makes room for `count` vectors, or notes a fault. */
void basis_reserve(basis *v, int64_t count);
void basis_free(basis *v);

/* Where to put the vector that basis_extend takes in. */
double *basis_next(const basis *v);

/* Orthogonalises that vector w against the k vectors of the basis, and adds it to them:
 * w = V_(k+1) h, with k + 1 entries in h. If h[k] is 0, the basis stays as it was. */
void basis_extend(basis *v, double *h);

/* X += V Y, where Y has `rows` rows and `columns` columns, and X has the basis's stride. */
void basis_combine(const basis *v, const double *y, int64_t y_stride, int64_t rows, int64_t columns,
                   double *x);

/* How many iterates to form at once: enough for the BLAS to run at speed, in modest memory. */
static inline int64_t iterates_per_block(int64_t n)
{
    return n <= 100000 ? 64 : n <= 400000 ? 16 : 8;
}

#endif
