/* Judges curves against their baseline, the published landmarks and the config's claims.
 *
 * A verdict is a JSON row {kind, name, verdict, detail[, picture]}. Only "failed" fails a check. */
#ifndef EXPERIMENTS_VERDICTS_H
#define EXPERIMENTS_VERDICTS_H

#include "experiments/check/baseline.h"
#include "experiments/check/landmarks.h"
#include "experiments/run/experiment.h"

typedef struct {
    const study *study;
    const char *folder;
    bool is_check; /* a plain run draws no pictures, and needs no baseline */
    landmark_list landmarks;
    cJSON *document, *rows;
    cJSON *histories; /* the hash of each that was judged */
} judge;

/* The first three members are set. */
bool judge_start(pool *memory, judge *j, error *e);
void judge_experiment(const judge *j, const experiment *x);
/* Something kept a matrix from being judged. */
void judge_obstacle(const judge *j, const char *name, const error *cause);

bool verdicts_write(const char *folder, const cJSON *document, error *e);
cJSON *verdicts_read(pool *memory, const char *folder, error *e);
/* Whether they are verdicts on the curves of that manifest. */
bool verdicts_fit(const cJSON *document, const cJSON *manifest);
/* A NULL kind or verdict stands for any. */
int verdicts_count(const cJSON *document, const char *kind, const char *verdict);
/* Those that are not "passed", and then their count. */
void verdicts_print(const judge *j);

/* JUnit XML with a suite for each document of the array. */
bool junit_write(const char *path, const cJSON *documents, error *e);

#endif
