/* The band in which a curve lies whatever the rounding. Its values are log10 of the metric. */
#ifndef EXPERIMENTS_BAND_H
#define EXPERIMENTS_BAND_H

#include "experiments/model/baseline.h"

/* From histories that differ only in rounding. A coarse band has fewer rows and more room. */
band band_measure(pool *memory, const series *copies, size_t count, int64_t exhausted, bool coarse);

interval hull(interval a, interval b);
/* In decades: the further room that a curve needs where its copies have this spread. */
double erratic_margin(double spread);

typedef struct {
    const char *first; /* where the history first does not fit, and by how much; NULL if it fits */
    const char *worst; /* where it is furthest outside, if that is much further; or NULL */
} departure;

departure band_departure(pool *memory, const band *b, const history *h);

#endif
