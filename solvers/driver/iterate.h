/* Runs cycles of the current method on one system, until it is solved or cannot be. */
#ifndef RSMAR_ITERATE_H
#define RSMAR_ITERATE_H

#include "driver/solver.h"

/* Not an rsmar_stop: the system looks inconsistent, and the caller asked to hear of that. */
#define STOP_LOOKS_INCONSISTENT ((rsmar_stop)0)

typedef struct {
    const double *b; /* NULL is zero */
    double *x;
    goal goal;
    bool counted; /* its iterates are the user's: counted, and shown to the monitor */
    bool yields_to_lift;
} linear_system;

typedef struct {
    double r, a_r, x;
} norms;

/* Recomputes s->r and s->a_r from the system's x. */
norms measure(solver *s, const linear_system *system);

bool is_solved(const solver *s, const goal *g, const norms *n);
/* The most that a_r can be in a least-squares solution. */
double a_residual_allowed(const solver *s, const goal *g, const norms *n);
/* ||A r|| / (||A|| ||r||) */
double nullity(const solver *s, const goal *g, const norms *n);

/* Improves system->x. *n must come from `measure`, and does again on return. */
rsmar_stop iterate(solver *s, const linear_system *system, norms *n);

/* Makes s->x the least-squares solution nearest s->x0, given how `iterate` stopped on it.
 * Returns the new stop reason, and keeps *n current. */
rsmar_stop lift(solver *s, const linear_system *system, rsmar_stop stop, norms *n, bool *lifted);

static inline bool is_success(rsmar_stop stop)
{
    return stop == RSMAR_STOP_SOLVED || stop == RSMAR_STOP_LEAST_SQUARES ||
           stop == RSMAR_STOP_DRAZIN;
}

#endif
