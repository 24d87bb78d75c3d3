/* The seconds that a method needs for each iterate. They come from a second run, which has the
 * machine to itself and measures nothing, and they are stored apart from the history. */
#ifndef EXPERIMENTS_TIMES_H
#define EXPERIMENTS_TIMES_H

#include "experiments/run/experiment.h"

bool wants_times(const case_spec *spec);
/* Times a curve that has its history, unless that has been done. Nothing else may be running. */
bool store_times(const char *folder, curve *c, error *e);
/* The array of seconds, a number for each step. NULL on failure. */
const cJSON *read_times(pool *memory, const char *folder, const char *id, error *e);

#endif
