/* run.json: what was run, on what, and how each curve ended. docs/formats.md lists its keys. */
#ifndef EXPERIMENTS_MANIFEST_H
#define EXPERIMENTS_MANIFEST_H

#include "experiments/model/curve.h"
#include "support/machine.h"

typedef struct {
    const char *name, *fingerprint;
    int64_t rows, columns, nonzeros;
    int64_t rank;     /* negative if it was not found */
    double condition; /* NaN if it was not found */
    statement is_range_symmetric;
    bool is_close_call;
} matrix_record;

typedef struct {
    const char *id, *matrix, *case_name, *name, *method, *label;
    int64_t seed; /* negative unless it is one of several */
    rsmar_consistency consistency;
    const char *correction; /* or NULL */
    bool is_rectangular, is_excused;
    const char *failure; /* or NULL; with one, only the stop of the rest is set */

    curve_outcome outcome;
    const char *settings, *metric;
    const char *unfit_metric, *file, *floor; /* or NULL */
    int64_t max_iterations, steps, products, products_to_best;
    double first, best, final;
    timing time;
    bool has_default_limit, reused, is_drawn_relative, has_picture;
} curve_record;

/* The git repository that holds a config. */
typedef struct {
    const char *commit; /* NULL if there is none, or git cannot tell */
    bool is_clean;
} checkout;

typedef struct {
    const char *name, *title;
    bool is_sweep;
    bool has_curves;                         /* as its main figure, though it is a sweep */
    const char *notes, *section;             /* from the config; the first may be NULL */
    const char *config_path, *config_sha256; /* NULL in the first release's */
    int64_t config_version;
    checkout checkout;
    machine_facts machine;
    const char *solver_code;
    matrix_record *matrices;
    size_t matrix_count;
    curve_record *curves; /* by matrix, then by case, then by method */
    size_t curve_count;
} manifest;

/* `resolved` is the config's document, with its defaults filled in. */
bool manifest_write(const char *folder, const manifest *m, const cJSON *resolved, error *e);
/* NULL on failure. */
manifest *manifest_read(pool *memory, const char *folder, error *e);

/* Of all its histories. */
const char *manifest_hash(pool *memory, const manifest *m);
/* How many methods each matrix and case has. */
size_t curves_per_system(const manifest *m);
/* For each matrix whose rank was used and is a close call, the start of a sentence that says so. */
name_list close_calls(pool *memory, const manifest *m);

/* As seen from the folder of results. */
const char *history_file_of(pool *memory, const curve_record *c);
/* Whether a profile by that cost counts the curve, as a success or as a failure. */
bool is_judged(const curve_record *c, abscissa cost);
/* What it took to reach its tolerance; INFINITY if it did not, or is not judged. */
double cost_of(const curve_record *c, abscissa cost);
bool has_time(const curve_record *c);
bool has_any_time(const manifest *m);
/* NULL if it was not loaded. `hint` is the answer for the curve before, or NULL. */
const matrix_record *matrix_of(const manifest *m, const curve_record *c, const matrix_record *hint);
/* The case, with its seed, and what it is if its name misleads. */
const char *case_in_words(pool *memory, const curve_record *c);

#endif
