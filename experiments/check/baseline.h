/* A config's bands, and how often each claim held, as a text file. See docs/formats.md. */
#ifndef EXPERIMENTS_BASELINE_H
#define EXPERIMENTS_BASELINE_H

#include "experiments/check/band.h"
#include "experiments/run/experiment.h"

typedef struct {
    const char *id, *settings;
    band band;
} baseline_curve;

typedef struct {
    const char *statement;
    int64_t held;
} baseline_claim;

typedef struct {
    int64_t copies;
    baseline_curve *curves;
    size_t curve_count;
    baseline_claim *claims;
    size_t claim_count;
} baseline;

/* `folder` may be NULL, for baselines/ beside the config. */
const char *baseline_path(pool *memory, const char *folder, const config *c);

/* Runs the experiment's curves on b->copies copies, and adds their bands and claims. */
bool baseline_record(pool *memory, baseline *b, experiment *x, error *e);

bool baseline_write(const char *path, const baseline *b, error *e);
bool baseline_read(pool *memory, const char *path, baseline *b, error *e);
bool baseline_parse(pool *memory, text *contents, baseline *b, error *e);

#endif
