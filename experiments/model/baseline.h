/* What a config's curves are held to, as a text file. See docs/formats.md. */
#ifndef EXPERIMENTS_BASELINE_H
#define EXPERIMENTS_BASELINE_H

#include "experiments/model/choices.h"
#include "experiments/model/config.h"
#include "experiments/model/versions.h"

enum { NEWEST_BASELINE_VERSION = 3 };

/* Of levels, which are log10 of the metric. */
typedef struct {
    double low, high;
} interval;

/* Its step counts the rows of a history. */
typedef struct {
    int64_t step;
    int64_t products; /* -1 if the copies differ */
    interval allowed; /* at the step */
    interval between; /* allowed since the row before */
    interval seen;    /* the range of the copies at the step */
} band_row;

/* The mean level over some rows of a history. */
typedef struct {
    int64_t first, last;
    interval seen, allowed; /* the second has no lower end where only a rise is a fault */
} stretch;

/* Where a curve lies whatever the rounding. */
typedef struct {
    const metric *metric;
    int64_t fewest_steps, most_steps;
    band_row *rows;
    size_t count;

    /* These came with version 3. */
    bool has_range;
    int64_t exhausted; /* the row at which the Krylov space is, to rounding; 0 if it never is */
    stretch *stretches;
    size_t stretch_count;
} band;

/* Whether the row comes at or after the exhaustion of the Krylov space. */
static inline bool is_noise(const band *b, int64_t row)
{
    return b->exhausted > 0 && row >= b->exhausted;
}

/* As a baseline holds the limits of a row. */
interval rounded_outward(interval limits);

/* Over the rounding copies: their median, and the most that another run may have. */
typedef struct {
    double typical, most;
} allowance;

typedef struct {
    double level; /* a whole number */
    allowance products;
} decade;

typedef struct {
    bool has_best; /* a baseline of version 1 has none, nor any decade */
    allowance best;
    decade *decades;
    size_t decade_count;
} milestones;

/* One column of a history. The case's metric is a curve's first, and alone has milestones and
 * versions. */
typedef struct {
    const char *id, *settings;
    band band;
    milestones milestones;
    version_list versions;
} baseline_curve;

typedef struct {
    const char *identity;
    int64_t held;
    const char *sentence; /* of one that has just been judged; it is not stored */
} baseline_claim;

typedef struct {
    int64_t config_version, copies;
    int64_t version; /* of the file that it was read from */
    choice_list choices;
    baseline_curve *curves;
    size_t curve_count;
    baseline_claim *claims;
    size_t claim_count;
} baseline;

/* A config with its baseline. */
typedef struct {
    config config;
    const char *baseline_path;
    bool has_baseline_file;
    const char *baseline_fault; /* why the baseline is empty, or NULL */
    baseline baseline;
} study;

/* Reads the baseline of s->config, which takes its version from there if it names none. `folder`
 * may be NULL, for baselines/ beside the config. */
void study_add_baseline(pool *memory, const char *folder, study *s);

/* The first column of a curve, or NULL. */
const baseline_curve *baseline_curve_of(const baseline *b, const char *id);
const baseline_claim *baseline_claim_of(const baseline *b, const char *identity);

/* How many of its columns were recorded with the range of their copies. */
size_t count_ranges(const baseline *b);

/* Whether the case's errors were measured against a reference with an error estimate. */
bool has_verified_reference(const baseline *b, const char *case_id);
void note_verified_reference(pool *memory, baseline *b, const char *case_id);

bool baseline_write(const char *path, const baseline *b, error *e);
bool baseline_parse(pool *memory, text *contents, baseline *b, error *e);

#endif
