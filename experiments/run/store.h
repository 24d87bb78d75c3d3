/* Histories on disk, each with a stamp that says what produced it. */
#ifndef EXPERIMENTS_STORE_H
#define EXPERIMENTS_STORE_H

#include "experiments/run/experiment.h"

/* As seen from the folder: of a curve, and of an entry of the manifest. */
const char *history_file(pool *memory, const char *folder, const curve *c);
const char *history_file_of(pool *memory, const cJSON *entry);
const char *times_path(pool *memory, const char *folder, const char *id);

/* Loads the curve if the problem, the settings, the method's code and the file are unchanged. */
bool store_recall(pool *memory, const char *folder, curve *c);
/* Both set the curve's history_hash. */
bool store_keep(pool *memory, const char *folder, curve *c, error *e);
void hash_history(pool *memory, curve *c);
/* What an outside method wrote to standard error, as METHOD.log. */
bool store_log(const char *folder, const curve *c, error *e);
/* Whether a run that wrote no manifest has since stored another history for this entry. */
bool was_replaced(const char *folder, const cJSON *manifest, const cJSON *entry);

/* Pictures are rows of numbers: a curve's restored one, and a case's true x or its b. */
const char *picture_path(pool *memory, const char *folder, const char *id);
const char *given_picture_path(pool *memory, const char *folder, const char *case_id, bool is_true);
bool store_given_pictures(const char *folder, const scenario *s, error *e);

/* Under the keys "mark" and "reference", in a stamp or a manifest. */
void add_mark(cJSON *object, const stop_mark *m);
stop_mark read_mark(pool *memory, const cJSON *object);
void add_reference(cJSON *object, const reference_note *r);
reference_note read_reference(const cJSON *object);

#endif
