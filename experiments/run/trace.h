/* Runs one curve, and measures every iterate. */
#ifndef EXPERIMENTS_TRACE_H
#define EXPERIMENTS_TRACE_H

#include "experiments/run/experiment.h"
#include "support/crew.h"

/* Where a curve runs. */
typedef struct {
    const linear_system *system;
    double room;                /* bytes */
    rsmar_shared_basis *shared; /* or NULL */
    const crew_task *task;
} station;

void curve_trace(pool *memory, curve *c, const station *at);
/* About the bytes that it takes on n unknowns. */
double curve_memory(const rsmar_options *options, int64_t n, int64_t steps);

#endif
