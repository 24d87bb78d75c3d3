/* Answers by factorisation, which owe nothing to the Krylov methods. */
#ifndef PROBLEMS_DIRECT_H
#define PROBLEMS_DIRECT_H

#include "problems/matrix.h"

typedef struct {
    int64_t rank;
    bool is_rank_clear;
    rsmar_structure structure; /* range-symmetric, not so, or unknown */
} matrix_range;

/* Whether a sparse QR is likely to take seconds at most. */
bool is_cheap_to_factorize(const matrix *a);
/* By SuiteSparseQR; or by the surer SVD if A, without its empty coordinates, is small. */
bool find_range(const matrix *a, matrix_range *range, error *e);
/* A^+ b by the SVD if A is small, else by SuiteSparseQR. NULL on failure. */
double *pseudoinverse_solution(pool *memory, const matrix *a, const double *b, error *e);

#endif
