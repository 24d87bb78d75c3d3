/* What a config leaves to its matrix: the methods, each b, and the metric. */
#ifndef EXPERIMENTS_DEFAULTS_H
#define EXPERIMENTS_DEFAULTS_H

#include "experiments/run/experiment.h"

/* In this order. The first builds b and x0, and sets the scenario's identity and consistency. */
bool settle_system(pool *memory, experiment *x, scenario *s, error *e);
void settle_methods(pool *memory, experiment *x);
void settle_metric(const experiment *x, scenario *s);

/* From version 3 on, a matrix that is symmetric but for rounding counts, as in `rsmar info`. */
bool counts_as_symmetric(const config *c, const problem *p);
/* From how b was made, or else from the account of the matrix. */
rsmar_consistency consistency_of(const scenario *s);

#endif
