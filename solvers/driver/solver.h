/* The state of one solve, and of one cycle of a method within it. */
#ifndef RSMAR_SOLVER_H
#define RSMAR_SOLVER_H

#include "arnoldi/basis.h"
#include "core/governor.h"
#include "core/linear_map.h"
#include "driver/watch.h"
#include "methods/methods.h"

typedef struct {
    rsmar_options options;
    workspace work;
    arena memory;
    governor governor;
    linear_map a;
    basis basis;

    const method *method;
    int64_t restart;      /* the steps after which a cycle restarts */
    int64_t memory_steps; /* the steps after which it is out of memory */
    int64_t iterations, iteration_limit;
    int64_t needed;          /* the products that the current cycle's start needed */
    double null_space_error; /* an estimate of the error in x that A cannot see */
    double range_singular;   /* the least that the cycles which built x have seen, or INFINITY */
    double unresolved;       /* ||A r|| as the last cycle estimated it */
    bool left_direction;     /* that cycle passed over a direction that may not be null */

    /* The methods work on (a.scale A) x = b_scale b, so the user's x is x_scale times theirs. */
    double b_scale, x_scale;
    double *b, *x0, *x;

    double *r, *a_r; /* the residual, and A (or A', or a power of A) times it */
    double *dx, *best_x;
    double *scratch; /* of x's size */
    double *probe;   /* of b's size */
} solver;

/* A run of the method from residual r0. It leaves the correction to x in dx. */
typedef struct {
    const double *x, *r0, *a_r0;
    double *dx;
    int64_t limit;
    bool monitored;
    watch watch;
    int64_t steps, products; /* taken, and needed for the result */
} cycle;

void arnoldi_cycle(solver *s, cycle *c);
void recurrence_cycle(solver *s, cycle *c);

/* Shows x, which it may overwrite, to the monitor. Returns false if the solve is to end. */
bool show_iterate(solver *s, int64_t iteration, int64_t products, double *x);
/* ||r0 - A dx||, recomputed. */
double cycle_residual(solver *s, const cycle *c);

#endif
