/* Histories on disk, each with a stamp that says what produced it. */
#ifndef EXPERIMENTS_STORE_H
#define EXPERIMENTS_STORE_H

#include "experiments/run/experiment.h"

const char *history_path(pool *memory, const char *folder, const char *id);

/* Loads the curve if the problem, the settings, the solver code and the file are unchanged. */
bool store_recall(pool *memory, const char *folder, const problem *p, curve *c);
bool store_keep(const char *folder, const problem *p, const curve *c, error *e);

#endif
