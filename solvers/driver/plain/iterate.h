/* Runs cycles of a method on A itself, until a system is solved or cannot be. */
#ifndef RSMAR_ITERATE_H
#define RSMAR_ITERATE_H

#include "driver/job.h"
#include "verdict/verdict.h"

/* Not an rsmar_stop: the system looks inconsistent, and the caller asked to hear of that. */
#define STOP_LOOKS_INCONSISTENT ((rsmar_stop)0)

typedef struct {
    job *job;
    linear_map *a;
    plan plan;
    int64_t step_limit; /* for the job's iterations */
    int64_t needed;     /* the products that the current cycle's start needed */
    doubts doubts;
    double least_size;   /* of A's rows and columns */
    bool left_row_space; /* x is further from the range of A' than its other errors explain */

    double *r, *a_r; /* the residual, and A (or A', or a power of A) times it */
    double *dx, *best_x;
    double *like_x, *like_b; /* scratch */
} solver;

typedef struct {
    const double *b; /* NULL is zero */
    double *x;
    goal goal;
    bool counted; /* its iterates are the user's: counted, and shown to the monitor */
    bool yields_to_lift;
} linear_system;

/* Recomputes s->r and s->a_r from the system's x. */
norms measure(solver *s, const linear_system *system);
/* The same, after making x zero. */
norms measure_at_zero(solver *s, const linear_system *system);

/* Improves system->x. *n must come from `measure`, and does again on return. */
rsmar_stop iterate(solver *s, const linear_system *system, norms *n);

/* Makes the system's x the least-squares solution nearest x0, given how `iterate` stopped on it.
 * Returns the new stop reason, and keeps *n current. */
rsmar_stop lift(solver *s, const linear_system *system, rsmar_stop stop, norms *n, bool *lifted);

#endif
