/* What the pipeline asks of a back end: some solution of consistent systems with R A C and with its
 * transpose. A back end decides nothing about the rank or the error. */
#ifndef RSMAR_BACKEND_H
#define RSMAR_BACKEND_H

#include "core/cycle.h"
#include "core/outcome.h"

/* The steps that the iterations of one stage may take. Each stage is handed its own. */
typedef struct {
    int64_t allowance;      /* what is left of the user's limit; INT64_MAX if there is none */
    int64_t *trial;         /* what is left of the back end's trial, which all stages share */
    int64_t per_solve;      /* optional: the most for any one solve */
    int64_t taken, longest; /* by all solves, and by one */
} budget;

/* A x = r for each of `count` columns if x is on the right, and else A' x = r. */
typedef struct {
    side of_x;
    int64_t count;
    double *r, *x;
    double tolerance; /* the fraction of r that an iteration may leave */
    budget *steps;
    cycle_monitor monitor; /* optional */
    bool is_consistent;    /* it is known to be, so a least-squares solution will not do */
} request;

/* It leaves r as it was. */
typedef outcome (*block_solver)(void *context, request q);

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
    const full_svd *svd; /* optional: spares the search */

    /* On this side it deals with the null space by itself, as A^+ does: it takes an inconsistent r,
     * or gives an x that is orthogonal to the null space. Other sides need a basis. */
    bool is_orthogonal[2];
    bool is_direct;   /* solves are cheap, and ignore their tolerance */
    bool has_factors; /* as the preconditioner of an iteration, which then sees as far as they do */
    bool assumes_range_symmetry; /* to be orthogonal */
    bool guesses_transpose;      /* M stands in for M', so solves with A' may be slow, or fail */
    bool counts_search;          /* the steps of the search are among a result's iterations */
    int64_t most_null_vectors;   /* that are worth finding with it */
} backend;

#endif
