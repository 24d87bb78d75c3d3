/* The pipeline from a back end to A^+ b. docs/pipeline.md explains it.
 *
 * Its owner sets up one back end after another, and calls pipeline_try until that is content. */
#ifndef RSMAR_PIPELINE_H
#define RSMAR_PIPELINE_H

#include "core/cycle.h"
#include "pinv/inverse.h"
#include "pinv/rank.h"

/* The steps that iterations take, and may take. */
typedef struct {
    int64_t taken, longest; /* by all solves, and by one */
    int64_t allowance;      /* what the user's limit leaves */
    int64_t budget;         /* what the back end may still spend, over all right-hand sides */
    int64_t per_solve;      /* the most for any one solve */
    bool has_fallback;      /* a surer back end is left, if this one fails */
    cycle_monitor monitor;  /* optional: is shown the iterates of the next solve */
} step_account;

typedef struct {
    /* Of the matrix. The owner sets these. */
    linear_map *a;
    const rsmar_csr *rows[2]; /* optional */
    const rsmar_options *options;
    double a_norm; /* of the whole matrix, of which A may be a connected component */
    scaling equilibration;
    bool is_graded; /* so badly scaled that even an iteration must work on the equilibrated A */
    double equilibrated_norm;
    cycle_monitor monitor; /* optional */

    /* Of the back end. */
    arena memory;
    backend backend;
    pseudoinverse *working; /* of the matrix as the back end has it: one of the next two */
    pseudoinverse scaled, inverse;
    step_account steps;
    int64_t analysed_within; /* the allowance that the search had; negative before the search */
    rsmar_stop obstacle;     /* why the search did not end, or 0 */
    spectrum spectrum;
    double working_sigma;      /* the least singular value that is kept, of R A C */
    double least_equilibrated; /* the same once A is equilibrated, over the largest */
    bool has_exact_bases;      /* refinement could not improve them */
    double null_defect;        /* the largest ||A z|| in them, beyond what is dropped */
    enum { UNTESTED, ROUNDED, EXACT } entries; /* as far as anything shows it */
} pipeline;

/* What is known of one x. */
typedef struct {
    rsmar_stop stop; /* 0 if it is as good as the back end can make it */
    double error;    /* absolute; INFINITY if it is not known */
} accuracy;

/* How a solve went, whatever the column. */
typedef struct {
    const char *backend, *preconditioner;
    rsmar_method method;
    int64_t steps;
    spectrum spectrum;
    int64_t products;
} findings;

/* Right-hand sides, and the best solutions so far. */
typedef struct {
    int64_t count;
    const double *b, *x0; /* blocks; NULL is zero */
    double *x;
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

/* Finds the null spaces and the least singular value, unless they are known. Returns why it could
 * not, or 0. */
rsmar_stop pipeline_analyse(pipeline *p);
/* Analyses, solves any columns and estimates, and keeps the solutions if they are the best so far.
 * Returns false if another back end might do better. */
bool pipeline_try(pipeline *p, batch *c);

/* Whether the user's limit on iterations has stopped the back end. It would stop any iteration. */
static inline bool is_out_of_steps(const pipeline *p)
{
    return p->options->max_iterations >= 0 && p->backend.solve && !p->backend.is_direct &&
           p->steps.allowance == 0;
}

#endif
