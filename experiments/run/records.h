/* A run as its manifest has it. The records outlast the experiments that they are made from. */
#ifndef EXPERIMENTS_RECORDS_H
#define EXPERIMENTS_RECORDS_H

#include "experiments/model/manifest.h"

manifest manifest_start(pool *memory, const config *c);
void manifest_add(pool *memory, manifest *m, const char *folder, const experiment *x);
/* A sweep's matrix that could not be loaded: each of its curves is a failure. */
void manifest_add_failure(pool *memory, manifest *m, const config *c, const matrix_source *source,
                          const error *e);

#endif
