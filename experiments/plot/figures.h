/* The kinds of figure. Each has its template in figures/. */
#ifndef EXPERIMENTS_FIGURES_H
#define EXPERIMENTS_FIGURES_H

#include "experiments/check/band.h"
#include "experiments/run/experiment.h"

typedef struct {
    const char *folder;
    const config *config;
    const cJSON *manifest; /* NULL if there is nothing to draw */
    bool is_drawn;
    error failure;
} figure_job;

/* Draws them side by side, and says how each went. */
exit_status draw_figures(figure_job *jobs, size_t count);

/* From the stored histories: a panel for each case, and again with the config's landmarks. */
bool draw_curves(const char *folder, const config *c, const cJSON *manifest, error *e);
/* The restored pictures, if there are any, as NAME-pictures.png. */
bool draw_pictures(const char *folder, const config *c, const cJSON *manifest, error *e);
/* A sweep's performance profiles (Dolan and More 2002), a panel for each case. */
bool draw_profile(const char *folder, const config *c, const cJSON *manifest, error *e);
/* A curve over its band, as STEM.png. */
bool draw_band(const char *stem, const curve *c, const band *b, error *e);

/* The config's entry for a curve of the manifest, or NULL. */
const method_spec *method_of(const config *c, const cJSON *entry);

#endif
