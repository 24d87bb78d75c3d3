/* Judges curves against their baseline, the published landmarks and the config's claims. */
#ifndef EXPERIMENTS_JUDGE_H
#define EXPERIMENTS_JUDGE_H

#include "experiments/model/baseline.h"
#include "experiments/model/landmarks.h"
#include "experiments/model/verdicts.h"

typedef struct {
    pool *memory; /* of the verdicts */
    const study *study;
    const char *folder;
    bool is_check; /* a plain run draws no pictures, and needs no baseline */
    bool (*draw_band)(const char *stem, const curve *c, const band *b, error *e);
    landmark_list landmarks;
    verdict_list verdicts;
    bool *has_curve, *has_claim; /* whether the config has each one of the baseline's */
} judge;

/* The first five members are set. */
bool judge_start(judge *j, error *e);
void judge_experiment(judge *j, const experiment *x);
/* Something kept a matrix from being judged. */
void judge_obstacle(judge *j, const char *name, const error *cause);
/* After the last matrix: what the baseline has, and the config lacks. */
void judge_dropped(judge *j);
/* Those that did not pass, and then their count. */
void verdicts_print(const judge *j);

/* JUnit XML, with a suite for each list. */
bool junit_write(const char *path, const verdict_list *lists, size_t count, error *e);

#endif
