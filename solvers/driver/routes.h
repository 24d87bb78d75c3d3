/* The two routes to A^+ b for an operator. Each leaves its answer in j->x, and its account in
 * `result`, with norms still in the job's scale. */
#ifndef RSMAR_ROUTES_H
#define RSMAR_ROUTES_H

#include "driver/job.h"

/* The method of the options on A itself, or those that suit A in turn. No nonzero singular value
 * is taken to be larger than `least_size`. */
void plain_route(job *j, double least_size, rsmar_result *result);

/* Finds the null spaces, and solves between them with the preconditioner, or else with A's own
 * scaling. Returns false, with only warnings in the result, if they are too large. */
bool preconditioned_route(job *j, rsmar_result *result);

/* Takes whichever of the two suits the options, and then the other if that may help. */
void choose_route(job *j, rsmar_result *result);

#endif
