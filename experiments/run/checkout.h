/* Asks git which commit a config belongs to. */
#ifndef EXPERIMENTS_CHECKOUT_H
#define EXPERIMENTS_CHECKOUT_H

#include "experiments/model/manifest.h"

/* It is clean if git tracks the config, no tracked file has changed, and the config's folder holds
 * no untracked file, apart from the ignored ones and those under `results`. */
checkout checkout_of(pool *memory, const char *config_path, const char *results);

#endif
