/* Measures a baseline, by running each curve on copies of its problem that differ in rounding. */
#ifndef EXPERIMENTS_RECORD_H
#define EXPERIMENTS_RECORD_H

#include "experiments/check/baseline.h"
#include "experiments/run/experiment.h"

/* Adds the experiment's choices, curves and claims to b. For those that are not selected it adds
 * what `old` has. `changes` gets a line for each curve that differs from its old self. */
bool baseline_record(pool *memory, baseline *b, const baseline *old, experiment *x, text *changes,
                     error *e);

#endif
