/* Compares one curve with all that its baseline holds of it. */
#ifndef EXPERIMENTS_COMPARE_H
#define EXPERIMENTS_COMPARE_H

#include "experiments/model/baseline.h"
#include "experiments/model/curve.h"

/* If the curve fits, the first is NULL, and at most one of the last two is not. */
typedef struct {
    const char *fault;
    const band *band;        /* of the column that is at fault */
    const metric *unguarded; /* the config names it, and the baseline lacks it */
    const metric *dropped;   /* the other way round */
} comparison;

/* The baseline has the curve. */
comparison compare_with_baseline(pool *memory, const baseline *b, const curve *c);

#endif
