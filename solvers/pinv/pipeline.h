/* The pipeline from a back end to A^+ b. docs/pipeline.md explains it. */
#ifndef RSMAR_PIPELINE_H
#define RSMAR_PIPELINE_H

#include "core/thresholds.h"
#include "krylov/convergence.h"
#include "pinv/inverse.h"
#include "pinv/rank.h"

/* An operator, or a connected component of a matrix, whatever the back end. */
typedef struct {
    linear_map *a;
    const rsmar_csr *rows[2]; /* optional */
    const rsmar_options *options;
    double a_norm; /* of the whole matrix */
    scaling equilibration;
    bool is_graded; /* so badly scaled that even an iteration must work on the equilibrated A */
} matrix_view;

/* What the search finds with one back end, whatever b is. Later stages only read it. */
typedef struct {
    int64_t allowance;      /* the steps that the search had; negative before the search */
    pseudoinverse *working; /* of the matrix as the back end has it: one of the next two */
    pseudoinverse scaled, inverse;
    outcome obstacle;      /* why the search did not end */
    double likely_nullity; /* by its last probe that found a null vector */
    int64_t longest_solve; /* in steps */
    spectrum spectrum;
    double working_sigma;      /* the least singular value that is kept, of R A C */
    double least_equilibrated; /* the same once A is equilibrated, over the largest */
    bool has_exact_bases;      /* refinement could not improve them */
    double null_defect;        /* the largest ||A z|| in them, beyond what is dropped */
    enum { UNTESTED, ROUNDED, EXACT } entries; /* as far as anything shows it */
} analysis;

typedef struct pipeline pipeline;
struct pipeline {
    const matrix_view *view;
    bool (*next_backend)(pipeline *p); /* sets up the next to be tried; false if none is left */
    arena memory;
    double equilibrated_norm; /* 0 until the first back end is set up */

    backend backend;
    analysis known;
    int64_t trial_steps;  /* that the back end may still take, over all right-hand sides */
    bool has_fallback;    /* a surer back end is left, if this one fails */
    bool is_out_of_steps; /* the user's limit has stopped it, and would stop any iteration */
};

/* What is known of one x. */
typedef struct {
    outcome stop;
    double error; /* absolute; INFINITY if it is not known */
} accuracy;

/* How a solve went, whatever the column. */
typedef struct {
    const char *backend, *preconditioner;
    rsmar_method method;
    int64_t steps;
    spectrum spectrum;
    int64_t products;
    bool lacks_room; /* for a back end that might have found the nullity */
} findings;

/* Right-hand sides, and the best solutions so far. */
typedef struct {
    int64_t count;
    const double *b, *x0; /* blocks; NULL is zero */
    double *x;
    cycle_monitor monitor; /* optional */
    accuracy column[MOST_COLUMNS];
    findings findings;
    double relative_error; /* of the worst column; NaN until some back end has given an x */
} batch;

/* Sets x = x0, and nothing as known. */
void batch_start(batch *c, const linear_map *a);

/* Frees the back end, and makes ready for another that works with the equilibration on the sides
 * given. The caller then sets p->backend. p must stay where it is. Returns false after a fault. */
bool pipeline_begin(pipeline *p, bool scales_right, bool scales_left);
void pipeline_end(pipeline *p);
/* Finds the null spaces and the least singular value, unless they are known. */
outcome pipeline_analyse(pipeline *p);

/* Past this condition number an iteration takes a residual for rounding, and so may have missed
 * singular values that are smaller still. */
static inline bool is_beyond_iteration(const pipeline *p)
{
    return p->known.working->a->norm > largest_amplification * p->known.working_sigma;
}

/* Whether the options let the back end of that name be used. */
bool is_allowed(const pipeline *p, const char *name);
/* Takes the back end that served last, and then one after another, until `is_content` is. */
bool try_backends(pipeline *p, bool (*is_content)(pipeline *p, void *context), void *context);
/* Leaves the best solutions of any back end. Returns whether no other could do better. */
bool pipeline_solve(pipeline *p, batch *c);

#endif
