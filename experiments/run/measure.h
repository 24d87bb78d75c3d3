/* The norms of an iterate, recomputed from x. No bit depends on the number of threads. */
#ifndef EXPERIMENTS_MEASURE_H
#define EXPERIMENTS_MEASURE_H

#include "experiments/model/metrics.h"

typedef struct {
    iterate_facts lasting; /* those that hold for every iterate */
    unsigned needs;
    double r_scale, a_scale; /* powers of two that keep squares in range */
    double *r, *block_sums;
} measurer;

measurer measurer_create(pool *memory, const linear_system *system, unsigned needs, bool lifts);
/* They last until the next call. */
iterate_facts measure(const measurer *m, const double *x);
/* ||r - r*||, where r* is the least-squares residual. It ends the facts of the last call. */
double excess_residual(const measurer *m, const double *x);
/* At x0. */
iterate_facts measure_start(pool *memory, const linear_system *system, unsigned needs);

#endif
