/* The norms of an iterate, recomputed from x. No bit depends on the number of threads. */
#ifndef EXPERIMENTS_MEASURE_H
#define EXPERIMENTS_MEASURE_H

#include "experiments/run/history.h"
#include "problems/equivalent.h"

typedef struct {
    const linear_system *system;
    const bool *wants; /* by metric */
    bool lifts;
    double r_scale, a_scale; /* powers of two that keep squares in range */
    double solution_norm, truth_norm;
    double *r, *scratch, *block_sums;
} gauge;

gauge gauge_create(pool *memory, const linear_system *system, const bool *wants, bool lifts);
void gauge_measure(const gauge *g, const double *x, measurement *result);
/* At x0. */
measurement measure_start(const linear_system *system, const bool *wants);

#endif
