/* The band in which a curve lies whatever the rounding. Its values are log10 of the metric. */
#ifndef EXPERIMENTS_BAND_H
#define EXPERIMENTS_BAND_H

#include "experiments/run/history.h"

typedef struct {
    int64_t step;
    int64_t products;      /* -1 if the copies differ */
    double low, high;      /* at the step */
    double floor, ceiling; /* between the row before and this one */
} band_row;

typedef struct {
    metric metric;
    int64_t fewest_steps, most_steps;
    band_row *rows;
    size_t count;
} band;

/* From histories that differ only in rounding. A coarse band has fewer rows and more room. */
band band_measure(pool *memory, const history *copies, size_t count, metric m, bool coarse);

typedef struct {
    const char *first; /* where the history first does not fit, and by how much; NULL if it fits */
    const char *worst; /* where it is furthest outside, if that is much further; or NULL */
} departure;

departure band_departure(pool *memory, const band *b, const history *h);

#endif
