/* A sparse factorisation of a shifted matrix: planned first, so that its cost is known. */
#ifndef RSMAR_SPARSE_FACTOR_H
#define RSMAR_SPARSE_FACTOR_H

#include "sparse/matrix.h"

typedef struct {
    double flops, entries; /* of the factors */
    double bytes;          /* at the peak */
} forecast;

typedef struct factor factor;

typedef struct {
    /* Orders the unknowns, by minimum degree or by nested dissection, and keeps the ordering if it
     * is the first or the better. */
    bool (*analyze)(factor *f, bool dissects);
    bool (*compute)(factor *f);
    bool (*solve)(factor *f, side of_x, const double *r, double *x);
    void (*release)(factor *f);
} factor_kind;

/* Compressed columns, with SuiteSparse's indices. */
typedef struct {
    int64_t n;
    int64_t *start, *row;
    double *value;
} columns;

struct factor {
    const factor_kind *kind;
    workspace *work;
    arena matrix_memory; /* until the factors are computed */
    columns matrix;
    bool has_full_diagonal; /* before the shift */
    forecast forecast;
    double held;
    void *state;
};

extern const factor_kind cholesky, lu;

/* The plans return false, and leave nothing to free, if they fail. */

/* Of sign A + shift I. Cholesky reads one triangle. */
bool factor_plan(factor *f, const factor_kind *kind, const sparse *a, double sign, double shift,
                 workspace *work);
/* Of [tau I, A; A', -tau I]. */
bool factor_plan_augmented(factor *f, const sparse *a, double tau, workspace *work);

/* Whether a better ordering is likely to repay its cost. */
bool factor_wants_dissection(const factor *f);

typedef enum { FACTORED, TOO_COSTLY, BROKE_DOWN } factor_outcome;
/* Starts only if the forecast is within both limits. */
factor_outcome factor_compute(factor *f, double most_flops, double most_bytes);
bool factor_solve(factor *f, side of_x, const double *r, double *x);
/* Takes a factor of zeros too, and leaves one. */
void factor_free(factor *f);

#endif
