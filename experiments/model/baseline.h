/* What a config's curves are held to, as a text file. See docs/formats.md. */
#ifndef EXPERIMENTS_BASELINE_H
#define EXPERIMENTS_BASELINE_H

#include "experiments/model/choices.h"
#include "experiments/model/config.h"

/* The band in which a curve lies whatever the rounding, as levels. Its steps count rows. */
typedef struct {
    int64_t step;
    int64_t products;      /* -1 if the copies differ */
    double low, high;      /* at the step */
    double floor, ceiling; /* between the row before and this one */
} band_row;

typedef struct {
    const metric *metric;
    int64_t fewest_steps, most_steps;
    band_row *rows;
    size_t count;
} band;

/* Over the rounding copies: their median, and the most that another run may have. */
typedef struct {
    double typical, most;
} allowance;

typedef struct {
    double level; /* a whole number */
    allowance products;
} decade;

/* Levels are log10 of the metric. */
typedef struct {
    bool has_best; /* a baseline of version 1 has none, nor any decade */
    allowance best;
    decade *decades;
    size_t decade_count;
} milestones;

/* One column of a history. The case's metric is a curve's first, and alone has milestones. */
typedef struct {
    const char *id, *settings;
    band band;
    milestones milestones;
} baseline_curve;

typedef struct {
    const char *identity;
    int64_t held;
    const char *sentence; /* of one that has just been judged; it is not stored */
} baseline_claim;

typedef struct {
    int64_t config_version, copies;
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

/* Whether the case's errors were measured against a reference with an error estimate. */
bool has_verified_reference(const baseline *b, const char *case_id);
void note_verified_reference(pool *memory, baseline *b, const char *case_id);

bool baseline_write(const char *path, const baseline *b, error *e);
bool baseline_parse(pool *memory, text *contents, baseline *b, error *e);

#endif
