/* Runs configs in the order that leaves the most behind if the run is interrupted. */
#ifndef EXPERIMENTS_QUEUE_H
#define EXPERIMENTS_QUEUE_H

#include "experiments/commands/runner.h"
#include "experiments/commands/studies.h"

/* The quick ones as they were given; then the sweeps; then the long ones, shortest first. */
exit_status run_studies(const run_settings *how, const study_list *studies);

#endif
