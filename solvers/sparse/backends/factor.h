/* A sparse factorisation of a shifted matrix: ordered first, so that its cost is known.
 *
 * The orderings are AMD and COLAMD. METIS would often save flops, but it sets signal handlers and
 * seeds rand(), which a library may not. */
#ifndef RSMAR_SPARSE_FACTOR_H
#define RSMAR_SPARSE_FACTOR_H

#include "sparse/matrix.h"

typedef struct {
    double flops, entries; /* of the factors */
    double bytes;          /* at the peak */
} forecast;

typedef struct factor factor;

typedef struct {
    bool (*analyze)(factor *f);
    bool (*compute)(factor *f);
    /* For columns that are `stride` apart. */
    bool (*solve)(factor *f, request q, int64_t stride);
    void (*release)(factor *f);
} factor_kind;

/* Compressed columns, with SuiteSparse's indices. */
typedef struct {
    int64_t rows, n;
    int64_t *start, *row;
    double *value;
} csc_matrix;

struct factor {
    const factor_kind *kind;
    workspace *work;
    arena matrix_memory; /* until the factors are computed */
    csc_matrix matrix;
    double sign;  /* that the matrix was multiplied by */
    double shift; /* of normal equations, which are not formed */
    forecast forecast;
    double held;
    bool is_partly_shifted;
    bool lacks_memory; /* that is why it was not computed */
    void *state;
};

/* The last is L L' = B B' + shift I, and solves with L from the left and with L' from the right. */
extern const factor_kind cholesky, lu, normal_cholesky;

/* These order the unknowns. They return false, and leave nothing to free, if they fail. */

/* Of R A C + shift I, where A first changes its sign if Cholesky needs that. A shift of 0 stands
 * for factor_shift times the largest entry. With `keeps_pattern`, only the entries that the
 * diagonal has are shifted. */
bool factor_plan(factor *f, const factor_kind *kind, const sparse *a, const scaling *s,
                 double shift, bool keeps_pattern, workspace *work);
/* Of [tau I, A; A', -tau I]. */
bool factor_plan_augmented(factor *f, const sparse *a, double tau, workspace *work);
/* Of B B' plus a small shift, where B is diag(scale) times A' if A is tall, and else times A. */
bool factor_plan_normal(factor *f, const sparse *a, side shorter, const double *scale,
                        workspace *work);

/* Returns false if it breaks down. */
bool factor_compute(factor *f);
/* Undoes the change of sign. A failure is noted in the workspace. */
void factor_solve(factor *f, request q, int64_t stride);
/* Of its absolute value, once an L U has been computed. */
double lu_log2_determinant(const factor *f);
/* Takes a factor of zeros too, and leaves one. */
void factor_free(factor *f);

#endif
