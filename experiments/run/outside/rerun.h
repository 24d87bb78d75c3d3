/* The limits with which a method that has no callback is called. The first steps are all taken, and
 * the later ones are sampled, so that all calls together cost about twenty times the last. The step
 * that first meets the tolerance is found by bisection. */
#ifndef EXPERIMENTS_RERUN_H
#define EXPERIMENTS_RERUN_H

#include "support/digest.h"

#include <stdbool.h>
#include <stdint.h>

/* Start from zeros. */
typedef struct {
    int64_t done;   /* the highest limit that needs no further call */
    int64_t enough; /* a higher one that meets the tolerance, or 0 */
    digest last,
        at_most;     /* of the last result that was kept, and of the one at the highest limit */
    bool is_probing; /* the next call has the highest limit */
} sampler;

typedef enum { SAMPLE_KEPT, SAMPLE_DROPPED, SAMPLES_END } sample_use;

int64_t next_limit(const sampler *s, int64_t most);
/* `result` stands for the call's x and its products. */
sample_use judge_sample(sampler *s, int64_t limit, int64_t most, digest result,
                        bool meets_tolerance);

#endif
