/* Judges curves against their baseline, the published landmarks and the config's claims.
 *
 * A verdict is a JSON row {kind, name, verdict, detail[, picture]}. Only "failed" fails a check. */
#ifndef EXPERIMENTS_VERDICTS_H
#define EXPERIMENTS_VERDICTS_H

#include "experiments/check/baseline.h"
#include "experiments/check/landmarks.h"

typedef struct {
    const char *folder;
    bool is_check; /* a plain run draws no pictures, and needs no baseline */
    baseline baseline;
    const char *baseline_fault; /* why there is none */
    landmark_list landmarks;
    bool by_landmarks; /* they stand in for a baseline that was never recorded */
    cJSON *document, *rows;
} judge;

bool judge_start(pool *memory, judge *j, const config *c, const char *baselines, error *e);
void judge_experiment(const judge *j, const experiment *x);
/* Something kept a matrix from being judged. */
void judge_obstacle(const judge *j, const char *name, const error *cause);

bool verdicts_write(const char *folder, const cJSON *document, error *e);
cJSON *verdicts_read(pool *memory, const char *folder, error *e);
/* A NULL kind or verdict stands for any. */
int verdicts_count(const cJSON *document, const char *kind, const char *verdict);

/* JUnit XML with a suite for each document of the array. */
bool junit_write(const char *path, const cJSON *documents, error *e);

#endif
