/* The parts of rsmar solve. */
#ifndef EXPERIMENTS_SOLVE_H
#define EXPERIMENTS_SOLVE_H

#include "experiments/commands/commands.h"

/* The null spaces that the user has given: how many vectors each needs beyond the nullity of A, and
 * how many it has, if the library was shown only a sample. */
typedef struct {
    int64_t extra[2], sampled_from[2];
} given;

typedef struct {
    problem problem;
    const double *b;
    double *x;
    given given;
    rsmar_options options;
    rsmar_result result;
    double seconds;
} job;

bool read_options(const invocation *call, rsmar_options *o, error *e);

bool read_given(const invocation *call, rsmar_csr a, given *g, rsmar_options *o, error *e);
/* Puts right the warning on an incomplete null space, which a sample always gets. */
void recount_given(const given *g, rsmar_result *result);

void report_solve(const invocation *call, const job *j);

#endif
