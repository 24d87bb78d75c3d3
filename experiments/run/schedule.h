/* Runs many curves. Those that can share an Arnoldi basis run in turn, and the rest side by side.
 * Neither changes a history. */
#ifndef EXPERIMENTS_SCHEDULE_H
#define EXPERIMENTS_SCHEDULE_H

#include "experiments/run/experiment.h"

typedef struct {
    bool is_alone; /* share nothing, so that each time is a curve's own */
    /* Optional. It is called from any thread as a curve ends well, with a pool for that thread. */
    void (*finished)(void *context, pool *memory, curve *c);
    void *context;
} schedule;

/* Leaves out those that are reused, or have failed. */
void curves_trace(pool *memory, curve *curves, size_t count, const schedule *how);
/* A rough guess at the time that it takes. */
double expected_seconds(curve *curves, size_t count);

#endif
