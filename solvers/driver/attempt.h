/* One method's whole attempt at the user's system, and the choice of methods. */
#ifndef RSMAR_ATTEMPT_H
#define RSMAR_ATTEMPT_H

#include "driver/solver.h"

/* Runs the method of the options, or those that suit A in turn. Leaves the answer in s->x, and
 * its account in `result`, with norms still in the solver's scale. */
void attempt_methods(solver *s, rsmar_result *result);

#endif
