/* The Arnoldi basis V: its storage, its orthogonalisation and its combinations. */
#ifndef RSMAR_BASIS_H
#define RSMAR_BASIS_H

#include "arnoldi/triangle.h"
#include "core/linear_map.h"

enum { SLOTS = 4 };

typedef struct basis {
    const space *space;
    arena memory;
    int64_t count;              /* orthonormal vectors; the next one is built in place after them */
    int64_t capacity;           /* vectors with storage */
    int64_t stride, chunk_size; /* storage comes in column-major chunks of chunk_size vectors */
    int64_t panel;              /* vectors that Gram-Schmidt takes at once */
    int64_t lag;                /* panels between one's products and its subtraction */
    int passes;
    int64_t listed; /* the length of the next two arrays */
    double **vector;
    double **gram;       /* gram[j][i] = v_j' v_(window_start(j) + i), up to v_(j-1) */
    int64_t sums_stride; /* room for the inner products of one phase */
    double *sums; /* for each block and each of SLOTS recent phases: its own, and all blocks' */

    double *start;   /* if there is a record: the vector that it began with */
    triangle record; /* [beta e_1, H], as far as the vectors go */
} basis;

void basis_init(basis *v, const space *s, const rsmar_options *options);
/* Makes room for `count` vectors, or notes a fault. */
void basis_reserve(basis *v, int64_t count);
void basis_free(basis *v);

/* The first vector that is not yet subtracted from w when its product with v_j is taken. */
static inline int64_t window_start(const basis *v, int64_t j)
{
    return greatest(j / v->panel - v->lag, 0) * v->panel;
}

/* Orthogonalises the vector w that stands after the k of the basis, and scales it to length 1:
 * w = V_(k+1) h, with k + 1 entries in h. */
void gram_schmidt(const basis *v, double *h);

/* From now on, a start from the same vector goes over the same steps without computing them.
 * The operator must stay the same. */
void basis_keep_record(basis *v);

/* The Arnoldi process: start = beta v_1, and then A v_k = V_(k+1) h. If the last entry of h is 0,
 * the basis stays as it was. */
void basis_start(basis *v, const double *start, double *beta);
void basis_step(basis *v, linear_map *a, double *h);

/* X += V Y, where Y has `rows` rows and `columns` columns, and X has the basis's stride. */
void basis_combine(const basis *v, const double *y, int64_t y_stride, int64_t rows, int64_t columns,
                   double *x);

/* How many iterates to form at once: enough for the BLAS to run at speed, in modest memory. */
static inline int64_t iterates_per_block(int64_t n)
{
    return n <= 100000 ? 64 : n <= 400000 ? 16 : 8;
}

#endif
