/* What a config must obey, beyond what its schema can say. */
#ifndef EXPERIMENTS_RULES_H
#define EXPERIMENTS_RULES_H

#include "experiments/config/config.h"

bool check_name(const char *name, error *e);
/* Of a "plot", or of an inset. */
bool check_ranges(const cJSON *view, error *e);
/* The next case, given the config's methods and its cases so far. */
bool check_case(pool *memory, const config *c, const cJSON *json, error *e);

#endif
