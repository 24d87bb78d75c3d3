/* What an engine is handed: an operator, a start, and someone to tell of each step. */
#ifndef RSMAR_CYCLE_H
#define RSMAR_CYCLE_H

#include "core/linear_map.h"

/* What a method knows of x_k without forming it. */
typedef struct {
    double residual;       /* ||r_k||, or INFINITY from a method that cannot tell */
    double a_residual;     /* ||A r_k||, with A' or a power of A if the method works with that */
    double correction;     /* ||x_k - x_0|| */
    double least_singular; /* of A on the Krylov space, or INFINITY */
    double range_singular; /* the same on A times that space, which has no null vector; or 0 */
} estimate;

typedef enum {
    CYCLE_RUNNING,
    CYCLE_LENGTH,    /* took all the steps it was allowed */
    CYCLE_SETTLED,   /* the convergence test wants no more */
    CYCLE_EXHAUSTED, /* the Krylov space ended */
    CYCLE_MONITOR
} cycle_end;

/* Without `review`, no estimate is computed. */
typedef struct {
    void *context;
    /* Whether a residual that the method cannot estimate is now worth recomputing. */
    bool (*wants_residual)(void *context, const estimate *e);
    /* Of the newest step. It may make that the cycle's best, and may end the cycle. */
    void (*review)(void *context, const estimate *e);
    /* Whether the result is the best iterate. Without it, the last. */
    bool (*prefers_best)(void *context);
} convergence_test;

/* Without `show`, no iterate is formed. It may overwrite x, and returns false to end the cycle. */
typedef struct {
    void *context;
    bool (*show)(void *context, int64_t k, int64_t products, double *x);
    rsmar_diagnostics
        *diagnostics; /* optional: is set before each call, in the scale of the cycle */
} cycle_monitor;

/* A run of a method from x, whose residual is r0. It leaves the correction to x in dx. */
typedef struct {
    linear_map *a;
    linear_map *m; /* optional, for Lanczos methods: a definite preconditioner */
    const double *x, *r0, *a_r0;
    double r0_norm;
    int index; /* of A, for the methods that take one */
    int64_t limit;
    double damped_to; /* for GMRES and RRGMRES: the residual at which to damp the result, or 0 */
    convergence_test test;
    cycle_monitor monitor;
    double *like_x, *like_b; /* scratch */

    double *dx;
    cycle_end end;
    int64_t steps, products; /* taken, and needed for the result */
    int64_t best_step;
    estimate best;
    bool met_indefinite; /* m is not definite after all */
} cycle;

/* ||r0 - A dx||, recomputed. Leaves that vector in c->like_b. */
static inline double cycle_residual(const cycle *c)
{
    map_apply(c->a, c->dx, c->like_b);
    vector_sum(&c->a->range, c->like_b, 1, c->r0, -1, c->like_b);
    return vector_norm(&c->a->range, c->like_b);
}

/* Call after each step, once the test has seen it. */
static inline void cycle_check_end(cycle *c, bool is_exhausted)
{
    if (c->end == CYCLE_RUNNING && is_exhausted)
        c->end = CYCLE_EXHAUSTED;
    if (c->end == CYCLE_RUNNING && c->steps == c->limit)
        c->end = CYCLE_LENGTH;
}

static inline bool cycle_prefers_best(const cycle *c)
{
    return c->test.prefers_best && c->test.prefers_best(c->test.context);
}

#endif
