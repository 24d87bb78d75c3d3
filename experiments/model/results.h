/* The lesser files of a config's folder of results. docs/formats.md lists them. */
#ifndef EXPERIMENTS_MODEL_RESULTS_H
#define EXPERIMENTS_MODEL_RESULTS_H

#include "experiments/model/manifest.h"

/* What produced a history, and so whether it can be reused. */
typedef struct {
    const char *inputs;
    curve_outcome outcome;
    dependencies sources;
} stamp;

const char *stamp_path(pool *memory, const char *folder, const char *id);
bool stamp_write(const char *folder, const char *id, const stamp *s, error *e);
/* False if there is none that can be read. */
bool stamp_read(pool *memory, const char *folder, const char *id, stamp *s);
/* Whether a run that wrote no manifest has since stored another history for this curve. */
bool was_replaced(const char *folder, const manifest *m, const curve_record *c);

/* The seconds for each row of a history. */
typedef struct {
    double *seconds;
    int64_t count;
} time_list;

typedef struct {
    time_list rows;      /* the median at each row */
    time_list totals;    /* at the last row, of each timed run */
    const char *machine; /* in words; NULL in a file that has no totals */
} curve_times;

const char *times_path(pool *memory, const char *folder, const char *id);
bool times_write(const char *folder, const char *id, const curve_times *times, error *e);
bool times_read(pool *memory, const char *folder, const char *id, curve_times *times, error *e);

/* Pictures are rows of numbers: a curve's restored one, and a case's true x or its b. */
const char *picture_path(pool *memory, const char *folder, const char *id);
const char *given_picture_path(pool *memory, const char *folder, const char *case_id, bool is_true);

/* Which histories the figures in the folder show, and whether they shade the range of the rounding
 * copies or the limits of an older baseline. */
bool drawn_write(const char *folder, const manifest *m, bool shades_range, error *e);
bool are_figures_current(const char *folder, const manifest *m, bool *shades_range);

/* It stands there while the config's matrix cannot be had, or a long run is under way. */
typedef struct {
    const char *title, *section, *config_path, *reason;
    bool is_unfinished;
} skip_note;

bool skip_write(const char *folder, const config *c, bool is_unfinished, const char *reason,
                error *e);
void skip_clear(const char *folder);
/* NULL on failure. */
const skip_note *skip_read(pool *memory, const char *folder, error *e);

#endif
