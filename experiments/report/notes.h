/* The sentences that a reader of a run's table needs, so as not to misread it. */
#ifndef EXPERIMENTS_NOTES_H
#define EXPERIMENTS_NOTES_H

#include "experiments/model/manifest.h"

/* Marks on an entry of the manifest, such as " (sampled)", which the notes explain; or "". */
const char *remarks_on(pool *memory, const curve_record *c);
name_list manifest_notes(pool *memory, const manifest *run);

#endif
