/* What the pipeline asks of a back end: some solution of consistent systems with R A C and with its
 * transpose. A back end decides nothing about the rank or the error. */
#ifndef RSMAR_BACKEND_H
#define RSMAR_BACKEND_H

#include "core/linear_map.h"

/* Solves A x = r for each of `count` columns if x is on the right, else A' x = r. An iteration may
 * leave the fraction `tolerance` of r. r is left as it was. Returns why it could not
 * solve, or 0. */
typedef rsmar_stop (*block_solver)(void *context, side of_x, int64_t count, double *r, double *x,
                                   double tolerance);

/* All singular values of R A C, in descending order, and their vectors as a block on each side. */
typedef struct {
    int64_t count;
    const double *sigma;
    double *vectors[2];
    /* Makes the solver use the first `rank` of them. Returns false for lack of memory. */
    bool (*truncate)(void *context, int64_t rank);
} full_svd;

typedef struct {
    const char *name, *preconditioner; /* for the result */
    rsmar_method method;
    void *context;
    block_solver solve;
    void (*release)(void *context); /* optional */
    const full_svd *svd;            /* optional: spares the search */

    /* On this side it deals with the null space by itself, as A^+ does: it takes an inconsistent r,
     * or gives an x that is orthogonal to the null space. Other sides need a basis. */
    bool is_orthogonal[2];
    bool is_direct;              /* solves are cheap, and ignore their tolerance */
    bool assumes_range_symmetry; /* to be orthogonal */
    bool guesses_transpose;      /* M stands in for M', so solves with A' may be slow, or fail */
    bool counts_search;          /* the steps of the search are among a result's iterations */
    rsmar_stop if_unfit;         /* the stop reason when it does not converge */
    int64_t most_null_vectors;   /* that are worth finding with it */
} backend;

#endif
