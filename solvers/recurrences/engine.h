/* The short-recurrence engine: one cycle of a Lanczos or Golub-Kahan method, in fixed storage. */
#ifndef RSMAR_RECURRENCES_ENGINE_H
#define RSMAR_RECURRENCES_ENGINE_H

#include "core/cycle.h"
#include "recurrences/process.h"

typedef struct {
    process_kind process;
    size_t state_size;
    int vectors;        /* that it keeps, besides the process's and x */
    int extra_products; /* x_k needs k steps of the process and this many products more */

    /* Optional. p->state starts as zeros, and so do p->vector[0..vectors). */
    void (*start)(process *p);
    /* Takes p->x from x_(k-1) - x_0 to x_k - x_0, and sets the two residual norms.
     * Returns false, and leaves p->x, if step k has no minimiser. */
    bool (*step)(process *p, estimate *e);
} recurrence_method;

void recurrence_cycle(const recurrence_method *m, cycle *c);

#endif
