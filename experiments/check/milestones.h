/* What a numerical analyst reads off a curve: the best level that it reaches, and the products that
 * it needs to reach each decade. After a steep drop a band is wide, and these are not. */
#ifndef EXPERIMENTS_MILESTONES_H
#define EXPERIMENTS_MILESTONES_H

#include "experiments/model/baseline.h"

/* A curve that stops at `tolerance`, which may be 0, need go no lower than that. */
milestones milestones_measure(pool *memory, const series *copies, size_t count, double tolerance);

/* Each of these is NULL if there is nothing to say. What the history has lost: */
const char *milestones_missed(pool *memory, const milestones *kept, const series *s);
/* Where `worse` lies beyond what `better` allows. The words call `now` new, which is one of them.
 */
const char *milestones_differ(pool *memory, const milestones *better, const milestones *worse,
                              const milestones *now, const metric *m);
/* The losses that would pass, if they are large. */
const char *milestones_slack(pool *memory, const milestones *kept, const metric *m);

/* 10 to this power, as in 3e-8. */
const char *level_in_words(pool *memory, double level);

#endif
