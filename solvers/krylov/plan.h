/* A method, and the steps after which its cycle restarts or is out of memory. */
#ifndef RSMAR_PLAN_H
#define RSMAR_PLAN_H

#include "methods/methods.h"

typedef struct {
    rsmar_method id;
    const method *method;
    int64_t restart, memory_steps;
} plan;

enum { LARGEST_FULL_BASIS = 4000 }; /* unknowns */

/* Whether A is symmetric, and too large for a full basis to be the first choice. */
bool prefers_lanczos(const linear_map *a);

/* The default limit on the steps of a solve. */
static inline int64_t most_steps_for(const linear_map *a)
{
    return 50 * a->domain.global_n + 1000;
}

/* For n unknowns over all processes. */
plan plan_for(rsmar_method id, int64_t n, const rsmar_options *o);
/* Runs c for at most `steps_left` steps. An Arnoldi method builds its basis in v. */
void plan_run(const plan *p, basis *v, cycle *c, int64_t steps_left);
/* Whether c ended for lack of memory. */
bool plan_ran_out(const plan *p, const cycle *c);

/* The basis that the options offer from earlier solves, if it can serve the operator with this
 * digest; else NULL. */
basis *adopt_shared_basis(const rsmar_options *o, const space *s, uint64_t digest);

#endif
