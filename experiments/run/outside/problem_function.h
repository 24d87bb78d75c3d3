/* A problem that a Python or an Octave function makes. */
#ifndef EXPERIMENTS_PROBLEM_FUNCTION_H
#define EXPERIMENTS_PROBLEM_FUNCTION_H

#include "experiments/model/curve.h"

/* Where a config's problems come from. */
typedef struct {
    const collection *collection;
    const char *folder;  /* of the config's results, which keep what a function has returned */
    bool reuses, stores; /* what is kept there */
} problem_supply;

/* `name` is the problem's, among those of the config. */
bool run_problem_function(pool *memory, const config *c, const problem_supply *from,
                          const method_spec *function, const char *name, given_problem *p,
                          function_note *note, error *e);

#endif
