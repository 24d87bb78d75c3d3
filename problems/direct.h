/* Answers by factorisation, which owe nothing to the Krylov methods. */
#ifndef PROBLEMS_DIRECT_H
#define PROBLEMS_DIRECT_H

#include "problems/equivalent.h"

typedef struct {
    int64_t rank;
    bool is_rank_clear;
    rsmar_structure structure; /* range-symmetric, not so, or unknown */
} matrix_range;

/* Whether a sparse QR is likely to take seconds at most. */
bool is_cheap_to_factorize(const matrix *a);
/* By SuiteSparseQR; or by the surer SVD if A, without its empty coordinates, is small. */
bool find_range(const matrix *a, matrix_range *range, error *e);
/* By the SVD. False if A, without its empty coordinates, is too large for that. */
bool distance_from_range(const matrix *a, const double *b, double *distance, double *uncertainty);
/* x0 + A^+ (b - A x0), by the SVD if A is small, else by SuiteSparseQR. NULL on failure. */
double *pseudoinverse_solution(pool *memory, const linear_system *s, error *e);

#endif
