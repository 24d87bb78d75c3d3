/* The Arnoldi engine: one cycle of any method that stores its basis. */
#ifndef RSMAR_ARNOLDI_ENGINE_H
#define RSMAR_ARNOLDI_ENGINE_H

#include "arnoldi/basis.h"
#include "arnoldi/projection.h"
#include "core/cycle.h"

typedef struct {
    int start_power; /* the basis spans K(A, A^start_power r0) */
    int depth;       /* the last level of its projection; x_k needs column k + depth of H */
    bool by_index;   /* both of those are the index of A instead */
    bool uses_r0;    /* coefficients refer to [r0, V] and need the projection's shifted matrix */
    int look_ahead;  /* the further columns of H that its estimates need */

    /* Sets p->t, once p->h holds the first column of H. */
    void (*right_hand_side)(const projection *p);
    /* Turns each column t_(1..k) of y into the coefficients of x_k - x_0. */
    void (*coefficients)(const projection *p, staircase *y);
    /* Sets the two residual norms of step k. */
    void (*residuals)(const projection *p, int64_t k, estimate *e);
} arnoldi_method;

/* `v` is storage, which the next cycle can use again. */
void arnoldi_cycle(const arnoldi_method *m, basis *v, cycle *c);

#endif
