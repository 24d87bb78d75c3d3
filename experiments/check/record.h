/* Measures a baseline from the runs of each curve on copies of its problem that differ in rounding.
 */
#ifndef EXPERIMENTS_RECORD_H
#define EXPERIMENTS_RECORD_H

#include "experiments/model/baseline.h"
#include "experiments/model/curve.h"

/* What the user is told of a new baseline. Each text is a list of lines. */
typedef struct {
    text changes;     /* the curves and claims that differ from their old selves */
    text slack;       /* the large changes that would pass */
    text idle_claims; /* those that say "depends", and so cannot fail, but held in every copy */
    int64_t stretches, guarded; /* on the second, a change of one decade fails */
} findings;

/* Adds the experiment's choices, curves and claims to b. `runs` are by copy, and then as its
 * curves. For those that are not selected it adds what `old` has. */
void baseline_record(pool *memory, baseline *b, const baseline *old, const experiment *x,
                     const curve *runs, findings *found);

#endif
