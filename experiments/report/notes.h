/* The sentences that a reader of a run's table needs, so as not to misread it. */
#ifndef EXPERIMENTS_NOTES_H
#define EXPERIMENTS_NOTES_H

#include "experiments/model/manifest.h"

/* Marks on an entry of the manifest, such as " (sampled)", which the notes explain; or "". */
const char *remarks_on(pool *memory, const curve_record *c);
name_list manifest_notes(pool *memory, const manifest *run);
/* With the decimals that give the median of `t` two digits. */
const char *seconds_in_words(pool *memory, double seconds, const timing *t);
/* Unless the run `is_timed`, it is the time that passed while the curve was computed and measured.
 */
const char *time_in_words(pool *memory, const curve_record *c, bool is_timed);

#endif
