/* The seconds that a method needs for each iterate. They come from a second run, which has the
 * machine to itself and measures nothing, and they are stored apart from the history. */
#ifndef EXPERIMENTS_TIMES_H
#define EXPERIMENTS_TIMES_H

#include "experiments/run/experiment.h"

/* Times a curve that has its history, unless that has been done. Nothing else may be running. */
bool store_times(const char *folder, curve *c, error *e);

#endif
