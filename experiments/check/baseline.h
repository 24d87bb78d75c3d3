/* What a config's curves are held to, as a text file. See docs/formats.md. */
#ifndef EXPERIMENTS_BASELINE_H
#define EXPERIMENTS_BASELINE_H

#include "experiments/check/band.h"
#include "experiments/check/milestones.h"
#include "experiments/config/config.h"
#include "experiments/run/choices.h"

/* One column of a history. The case's metric is a curve's first, and alone has milestones. */
typedef struct {
    const char *id, *settings;
    band band;
    milestones milestones;
} baseline_curve;

typedef struct {
    const char *statement;
    int64_t held;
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
const baseline_claim *baseline_claim_of(const baseline *b, const char *statement);

/* Whether the case's errors were measured against a reference with an error estimate. */
bool has_verified_reference(const baseline *b, const char *case_id);
void note_verified_reference(pool *memory, baseline *b, const char *case_id);

bool baseline_write(const char *path, const baseline *b, error *e);
bool baseline_parse(pool *memory, text *contents, baseline *b, error *e);

#endif
