/* Small dense systems with a known structure, and LAPACK's answers to them. */
#ifndef TESTS_DENSE_H
#define TESTS_DENSE_H

#include "rsmar.h"

/* Column-major. */
typedef struct {
    int rows, columns;
    double *entries;
} dense;

typedef enum { RANGE_SYMMETRIC, SEMIDEFINITE, INDEFINITE, SKEW, FAMILIES } family;
extern const char *const family_names[FAMILIES];

typedef struct {
    uint64_t state;
} stream;

double random_normal(stream *random);
double *random_vector(stream *random, int n);
double *zeros(int n);

dense dense_zeros(int rows, int columns);
dense dense_from_rows(int rows, int columns, const double *entries);
dense dense_random(stream *random, int rows, int columns);
/* U diag(C, 0) U', with the singular values of C spread evenly in log from 1 to 1 / condition. */
dense dense_of_family(stream *random, family kind, int n, int rank, double condition);
dense dense_product(const dense *a, const dense *b, bool transpose_a, bool transpose_b);
void dense_multiply(const dense *a, const double *x, double *y);
void dense_multiply_transpose(const dense *a, const double *x, double *y);
rsmar_operator dense_operator(const dense *a);
/* Overwrites A with an orthonormal basis whose leading columns span what A's did. */
void dense_orthonormalize(const dense *a);

/* A^+ b by the SVD, with singular values below 1e-12 ||A|| taken as zero. The caller frees it. */
double *svd_solve(const dense *a, const double *b);

/* A x for a random x, plus `outside` times its norm in a random direction of the null space. */
double *right_hand_side(stream *random, const dense *a, double outside);

double norm(const double *x, int n);
/* ||x - reference|| / ||reference||, or ||x|| if the reference is zero. */
double relative_error(const double *x, const double *reference, int n);

#endif
