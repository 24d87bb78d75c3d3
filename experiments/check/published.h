/* How a curve compares with its published points. */
#ifndef EXPERIMENTS_PUBLISHED_H
#define EXPERIMENTS_PUBLISHED_H

#include "experiments/model/landmarks.h"
#include "experiments/model/verdicts.h"

typedef struct {
    int points; /* 0 if the curve has no landmarks */
    verdict_finding finding;
    double distance; /* the mean, in decades, from the published points that the history reaches */
    const char *detail;
} landmark_match;

landmark_match landmarks_match(pool *memory, const landmark_list *list, const char *id,
                               const history *h, const metric *m);

#endif
