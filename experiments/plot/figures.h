/* The pictures of a config. Each kind has its template in figures/. */
#ifndef EXPERIMENTS_FIGURES_H
#define EXPERIMENTS_FIGURES_H

#include "experiments/model/baseline.h"
#include "experiments/model/manifest.h"

/* Draws its figure and the further views from the stored histories, and says so. */
bool draw_figures(const char *folder, const study *s, const manifest *run, error *e);

/* The restored pictures, if there are any, as NAME-pictures.png. */
bool draw_pictures(const char *folder, const config *c, const manifest *run, error *e);
/* A curve over its band, as STEM.png. */
bool draw_band(const char *stem, const curve *c, const band *b, error *e);

#endif
