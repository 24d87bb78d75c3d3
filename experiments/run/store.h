/* Histories on disk, each with a stamp that says what produced it. */
#ifndef EXPERIMENTS_STORE_H
#define EXPERIMENTS_STORE_H

#include "experiments/model/results.h"

/* A hash of the sources that a history depends on. */
extern const char solver_code_digest[];

/* As seen from the folder. */
const char *history_file(pool *memory, const char *folder, const curve *c);
/* Loads the curve if the problem, the settings, the method's code and the file are unchanged. */
bool store_recall(pool *memory, const char *folder, curve *c);
/* Both set the hash in the curve's outcome. */
bool store_keep(pool *memory, const char *folder, curve *c, error *e);
void hash_history(pool *memory, curve *c);
/* What an outside method wrote to standard error, as METHOD.log. */
bool store_log(const char *folder, const curve *c, error *e);
bool store_given_pictures(const char *folder, const scenario *s, error *e);

#endif
