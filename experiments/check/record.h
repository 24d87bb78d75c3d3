/* Measures a baseline from the runs of each curve on copies of its problem that differ in rounding.
 */
#ifndef EXPERIMENTS_RECORD_H
#define EXPERIMENTS_RECORD_H

#include "experiments/model/baseline.h"
#include "experiments/model/curve.h"

/* Adds the experiment's choices, curves and claims to b. `runs` are by copy, and then as its
 * curves. For those that are not selected it adds what `old` has. `changes` gets a line for each
 * curve that differs from its old self. */
void baseline_record(pool *memory, baseline *b, const baseline *old, const experiment *x,
                     const curve *runs, text *changes);

#endif
