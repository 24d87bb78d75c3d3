/* The limits with which a method that has no callback is called. The first steps are all taken, and
 * the later ones are sampled, so that all calls together cost about twenty times the last. The step
 * that first meets the tolerance is found by bisection. */
#ifndef EXPERIMENTS_RERUN_H
#define EXPERIMENTS_RERUN_H

#include <stdint.h>

/* `last` is the last step that was recorded. `enough` is a later one that is known to meet the
 * tolerance, or else 0. */
static inline int64_t next_limit(int64_t last, int64_t enough, int64_t most)
{
    enum { EVERY_STEP_UP_TO = 100, GROWTH = 20 };
    const int64_t next = enough > last             ? (last + enough + 1) / 2
                         : last < EVERY_STEP_UP_TO ? last + 1
                                                   : last + last / GROWTH;
    return next < most ? next : most;
}

#endif
