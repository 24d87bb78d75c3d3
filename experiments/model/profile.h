/* Performance profiles (Dolan and More 2002): for each factor, the share of the systems on which a
 * method reaches the tolerance within that factor of the least cost that any method has. */
#ifndef EXPERIMENTS_MODEL_PROFILE_H
#define EXPERIMENTS_MODEL_PROFILE_H

#include "experiments/model/manifest.h"

typedef struct {
    double factor;
    size_t solved; /* within that factor */
} profile_step;

typedef struct {
    const curve_record *curve; /* one of the method's */
    size_t systems;            /* on which it is judged */
    profile_step *steps;       /* from the factor 1 */
    size_t step_count;
} method_profile;

typedef struct {
    method_profile *methods; /* those that are judged on some system */
    size_t method_count;
    size_t systems, misnamed; /* all, and those that are not what the case's name says */
} profile;

/* A study of a parameter may do without a tolerance, and then has none. */
bool has_profile(const config *c, const case_spec *spec);
/* The cost is that of the case's x axis. */
profile profile_of(pool *memory, const manifest *run, const case_spec *spec);
/* That the curves were timed, if that is the cost. */
bool check_costs(const manifest *run, const case_spec *spec, error *e);

#endif
