/* The seconds that a method needs for each iterate. They come from further runs, which have the
 * machine to themselves and measure nothing, and they are stored apart from the history. */
#ifndef EXPERIMENTS_TIMES_H
#define EXPERIMENTS_TIMES_H

#include "experiments/run/experiment.h"

/* Sets the time of a curve that has its history. Stored times serve if they are of this machine and
 * of as many runs. Nothing else may be running. */
bool time_curve(pool *memory, const char *folder, curve *c, error *e);
/* The same from stored times alone, if there are any that serve. */
void recall_time(pool *memory, const char *folder, curve *c);

#endif
