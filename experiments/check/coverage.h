/* What a baseline can see of a curve. It is found by moving each stretch of the curve up and down,
 * and checking the result. */
#ifndef EXPERIMENTS_COVERAGE_H
#define EXPERIMENTS_COVERAGE_H

#include "experiments/model/baseline.h"

typedef struct {
    int64_t stretches, guarded; /* on the second, a change of one decade fails the check */
    const char *blind;          /* on which steps two decades pass, in words; or NULL */
} coverage;

/* `h` is one of the copies from which the band was measured. */
coverage coverage_of(pool *memory, const band *b, const history *h);

#endif
