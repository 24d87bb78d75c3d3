/* run.json: what was run, on what, and how each curve ended. docs/formats.md lists its keys. */
#ifndef EXPERIMENTS_MANIFEST_H
#define EXPERIMENTS_MANIFEST_H

#include "experiments/run/experiment.h"

cJSON *manifest_start(pool *memory, const config *c);
void manifest_add(cJSON *manifest, const char *folder, const experiment *x);
/* A sweep's matrix that could not be loaded: each of its curves is a failure. */
void manifest_add_failure(cJSON *manifest, const config *c, const matrix_source *source,
                          const error *e);

bool manifest_write(const char *folder, const cJSON *manifest, error *e);
cJSON *manifest_read(pool *memory, const char *folder, error *e);
void manifest_print(const cJSON *manifest);
/* Of all its histories. */
const char *manifest_hash(pool *memory, const cJSON *manifest);
/* For an entry of its "curves": the case, with its seed, and what it is if its name misleads. */
const char *case_in_words(pool *memory, const cJSON *entry);

/* skipped.json stands beside it while the config's matrix cannot be had, or a long run is under
 * way. */
typedef enum { SKIP_MISSING, SKIP_UNFINISHED } skip_kind;
bool skip_record(const char *folder, const config *c, skip_kind kind, const char *reason, error *e);
void skip_clear(const char *folder);
cJSON *skip_read(pool *memory, const char *folder, error *e);

#endif
