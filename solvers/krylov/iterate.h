/* The restart loop: cycles of a method on an operator, until a system is solved or cannot be. */
#ifndef RSMAR_ITERATE_H
#define RSMAR_ITERATE_H

#include "krylov/convergence.h"
#include "krylov/plan.h"

typedef struct {
    linear_map *a;
    linear_map *m; /* optional, for a Lanczos method: a definite preconditioner */
    plan plan;
    basis *basis;
    cycle_monitor monitor; /* is told the steps and the products of all cycles */
    /* Optional: the size that the last product A x rounds like, where that is not ||A|| ||x||. */
    const double *product_scale;

    int64_t steps, step_limit;
    int64_t needed; /* the products that the current cycle's start needed */
    error_terms terms;

    double *r, *a_r; /* the residual, and A (or A', or a power of A) times it */
    double *dx, *best_x;
    double *like_x, *like_b; /* scratch */
} krylov;

typedef struct {
    const double *b, *x0; /* NULL is zero */
    double *x;
    goal goal;
    bool counted; /* its steps are counted, and shown to the monitor */
    bool yields_to_lift;
} linear_system;

/* Allocates the vectors for k->a. Returns false after a fault. */
bool krylov_start(krylov *k, arena *memory);

/* Recomputes k->r and k->a_r from the system's x. */
norms measure(krylov *k, const linear_system *system);
/* The same, after making x zero. */
norms measure_at_zero(krylov *k, const linear_system *system);

/* Improves system->x. *n must come from `measure`, and does again on return. */
outcome iterate(krylov *k, const linear_system *system, norms *n);

/* Makes the system's x the least-squares solution nearest x0, given how `iterate` stopped on it.
 * Returns the new stop reason, and keeps *n current. */
outcome lift(krylov *k, const linear_system *system, outcome stop, norms *n, bool *lifted);

#endif
