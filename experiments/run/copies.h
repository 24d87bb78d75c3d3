/* Runs each curve on copies of its problem that differ in rounding, for a baseline. */
#ifndef EXPERIMENTS_COPIES_H
#define EXPERIMENTS_COPIES_H

#include "experiments/model/curve.h"

/* First settles the limits that the config leaves open. The runs are by copy, and then as the
 * experiment's curves. NULL on failure. */
const curve *run_copies(pool *memory, experiment *x, int64_t copies, error *e);

#endif
