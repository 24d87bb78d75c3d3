/* One method's whole attempt at the user's system, and the choice of methods. */
#ifndef RSMAR_ATTEMPT_H
#define RSMAR_ATTEMPT_H

#include "driver/job.h"

/* Runs the method of the options, or those that suit A in turn. Leaves the answer in j->x, and
 * its account in `result`, with norms still in the solver's scale. */
void attempt_methods(job *j, rsmar_result *result);

#endif
