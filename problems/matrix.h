/* Sparse matrices, as compressed rows. */
#ifndef PROBLEMS_MATRIX_H
#define PROBLEMS_MATRIX_H

#include "rsmar.h"
#include "support/digest.h"
#include "support/pool.h"

#define MOST_ROWS INT64_C(2000000000)
#define MOST_ENTRIES INT64_C(20000000000)

typedef enum { GENERAL, SYMMETRIC, SKEW_SYMMETRIC, HERMITIAN } symmetry;

/* Rows are sorted, and hold no zero and no repeated column. */
typedef struct {
    rsmar_csr csr;
    int64_t stored_zeros;    /* in the file that it came from */
    const double *imaginary; /* beside csr.value; NULL if the matrix is real */
} matrix;

static inline int64_t nonzeros(const matrix *a)
{
    return a->csr.row_start[a->csr.rows];
}

static inline bool is_square(const matrix *a)
{
    return a->csr.rows == a->csr.columns;
}

void matrix_multiply(const matrix *a, const double *x, double *y);
void matrix_multiply_transpose(const matrix *a, const double *x, double *y);
/* b - A x. */
double *residual_of(pool *memory, const matrix *a, const double *b, const double *x);
double largest_entry(const matrix *a);
int64_t empty_rows(const matrix *a);
/* Exact: no tolerance. */
symmetry matrix_symmetry(const matrix *a);
/* Of the shape and the nonzero entries, so the same whatever file they came from. */
digest matrix_fingerprint(const matrix *a);
/* Without overflow or underflow. */
double vector_length(const double *x, int64_t n);

#endif
