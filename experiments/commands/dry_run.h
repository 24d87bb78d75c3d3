#ifndef EXPERIMENTS_DRY_RUN_H
#define EXPERIMENTS_DRY_RUN_H

#include "experiments/model/baseline.h"
#include "experiments/run/experiment.h"

/* Lists a config's runs with their memory. Collection matrices are sized from the index. */
exit_status dry_run(const study *s, const problem_supply *from);

#endif
