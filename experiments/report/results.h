/* What a folder of results holds for each config, and whether its parts belong together. */
#ifndef EXPERIMENTS_RESULTS_H
#define EXPERIMENTS_RESULTS_H

#include "experiments/model/results.h"
#include "experiments/model/verdicts.h"

typedef struct {
    const char *name, *folder, *title, *anchor;
    const char *section; /* empty for those that come first */
    /* Any of these may be NULL. */
    const manifest *manifest;
    const verdict_list *verdicts;
    const skip_note *skip;
    const char *fault;

    bool is_superseded; /* the verdicts are on other curves than the manifest's */
    bool has_figures;   /* of the manifest's curves */
    bool shades_range;  /* of the rounding copies, and not the limits of a check */
    enum { CONFIG_SAME, CONFIG_CHANGED, CONFIG_GONE } config_state;
} result;

/* By section, and then by title. */
result *find_results(pool *memory, const char *out, size_t *count);

#endif
