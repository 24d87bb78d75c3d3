/* What a config leaves to its matrix: the methods, each b, and the metric. */
#ifndef EXPERIMENTS_DEFAULTS_H
#define EXPERIMENTS_DEFAULTS_H

#include "experiments/run/experiment.h"

/* The methods of a sweep that names none. */
const method_spec *sweep_methods(pool *memory, const config *c, size_t *count);
void settle_methods(pool *memory, experiment *x);
/* Builds b and x0, and sets the scenario's identity, consistency and metric. */
bool settle_system(pool *memory, experiment *x, scenario *s, error *e);

#endif
