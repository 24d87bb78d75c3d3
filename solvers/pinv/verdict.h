/* Evidence in; error estimate, stop reason, remarks and message out. */
#ifndef RSMAR_VERDICT_H
#define RSMAR_VERDICT_H

#include "pinv/pipeline.h"

/* What a solve has found. Norms are in the scale of goal.a. */
typedef struct {
    findings found;
    outcome stop; /* by the residuals alone */
    goal goal;
    norms norms; /* a_r is the one that was driven to zero */
    double a_residual, transpose_residual;

    double error;     /* of x, absolute; INFINITY if it is not known */
    double null_part; /* the part of that which may lie in the null space unseen */
    bool lifted;
    bool in_range;             /* x - x0 is in the range of A or of A', as built or by the lift */
    bool needs_range_symmetry; /* to be the nearest */
} evidence;

/* A solve of the same system by surer means, which measures the error of a named method. */
typedef struct {
    const space *space;
    double *x; /* the verdict overwrites it */
    rsmar_result result;
    bool is_cut_scaled;
} reference;

typedef struct {
    const double *b, *x0;
    double *x;
    const reference *surer; /* optional */
} system_vectors;

static inline system_vectors column_in(const batch *c, const linear_map *a, int64_t j)
{
    return (system_vectors){nth_vector(&a->range, c->b, j), column_of(&a->domain, c->x0, j),
                            nth_vector(&a->domain, c->x, j)};
}

/* ||A' r||. Without A', it is estimated from random products. */
double transpose_residual(linear_map *a, const double *r, double *like_x, double *like_b);

/* Sets all of the result but its counts of work, and its ||A||. An x that is all rounding error,
 * where A^+ b is zero, is made zero. */
void judge(evidence *e, linear_map *a, const system_vectors *v, const rsmar_options *options,
           rsmar_result *result);
/* The same for what the pipeline has found, with residuals recomputed from x. */
void judge_solution(linear_map *a, const system_vectors *v, const findings *found, accuracy known,
                    const rsmar_options *options, rsmar_result *result);
/* The same for a b with noise, where no error can be known. */
void judge_regularised(const evidence *e, rsmar_result *result);

/* For a search for a basis. */
void judge_basis(outcome end, int64_t count, const spectrum *known, rsmar_result *result);
/* For an analysis with no right-hand side. */
void judge_description(const linear_map *a, const findings *found, rsmar_result *result);

/* ---- The words of a result, in messages.c */

/* A result before any solve. */
rsmar_result blank_result(rsmar_method method);
/* Ends a solve for a reason that leaves nothing known about x. */
void give_up(outcome end, rsmar_result *result);
/* These return the status. `message` may be NULL, for that of the status. */
rsmar_status refuse_call(rsmar_result *result, rsmar_status status, const char *message);
rsmar_status refuse_backend(rsmar_result *result);
rsmar_stop stop_for(outcome end);
/* Sets the stop reason, whether that is a success, and the message that goes with it. */
void set_stop(rsmar_stop stop, rsmar_result *result);
/* What x is, or why it is not what was asked for. */
const char *result_message(const rsmar_result *result, const rsmar_options *options,
                           bool is_cut_scaled);

#endif
