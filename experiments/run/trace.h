/* Runs one curve, and measures every iterate. */
#ifndef EXPERIMENTS_TRACE_H
#define EXPERIMENTS_TRACE_H

#include "experiments/run/experiment.h"
#include "support/thread_pool.h"

/* Where a curve runs. */
typedef struct {
    const linear_system *system;
    double room;                /* bytes */
    rsmar_shared_basis *shared; /* or NULL */
    const thread_task *task;
} worker;

void curve_trace(pool *memory, curve *c, const worker *at);
/* About the bytes that it takes on n unknowns. */
double curve_memory(const method_spec *m, const case_spec *s, int64_t n, int64_t steps);

#endif
