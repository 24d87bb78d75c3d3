/* The sentences that a reader of a run's table needs, so as not to misread it. */
#ifndef EXPERIMENTS_NOTES_H
#define EXPERIMENTS_NOTES_H

#include "support/json.h"

typedef struct {
    const char **all;
    size_t count;
} note_list;

/* Marks on an entry of the manifest, such as " (sampled)", which the notes explain; or "". */
const char *remarks_on(pool *memory, const cJSON *entry);
note_list manifest_notes(pool *memory, const cJSON *manifest);
/* For each matrix whose rank was used and is a close call, the start of a sentence that says so. */
note_list close_calls(pool *memory, const cJSON *manifest);

#endif
