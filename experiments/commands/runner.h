/* Takes one config from its matrices to its histories, verdicts and figures, for run and check. */
#ifndef EXPERIMENTS_RUNNER_H
#define EXPERIMENTS_RUNNER_H

#include "experiments/check/judge.h"
#include "experiments/commands/commands.h"

/* Share `index`, from 1, of `count`. A count of 0 is the whole run, which also gathers. */
typedef struct {
    int64_t index, count;
} shard;

typedef struct {
    verdict_list *all;
    size_t count;
} verdict_lists;

typedef struct {
    const invocation *call;
    bool is_check;
    bool reuses, stores, draws, reports;
    shard shard;
    uint32_t copy;
    verdict_lists *verdicts; /* gets each config's, or is NULL */
    text *skipped;           /* gets a line for each matrix that cannot be had */
} run_settings;

typedef struct {
    const run_settings *how;
    const study *study;
    const char *folder;
    source_list sources;
    pool memory;           /* of the experiment */
    experiment experiment; /* of the matrix in hand */
    bool is_prepared;
    size_t selected; /* curves, so far */
    double seconds;  /* that it is expected to take; 0 if that is not known */
    manifest manifest;
    const cJSON *resolved; /* the config, for the manifest */
    judge judge;
    _Atomic exit_status unstored;
    exit_status status;
} runner;

/* Finds its matrices. If there is just one, loads it and recalls its finished curves. False if the
 * config is thereby done with. */
bool runner_start(runner *r, const run_settings *how, const study *s);
void runner_finish(runner *r);

#endif
