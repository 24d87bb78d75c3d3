/* The mean level of a curve over each twentieth of its steps. Peaks and valleys make a band wide,
 * but they average out, so a mean shows a lasting change that the band lets through. */
#ifndef EXPERIMENTS_STRETCHES_H
#define EXPERIMENTS_STRETCHES_H

#include "experiments/model/baseline.h"

/* Without limits. They cover every row after the first, up to `last_row`. */
stretch *stretches_up_to(pool *memory, int64_t last_row, size_t *count);
/* Adds them to the band that was measured from these copies. */
void stretches_measure(pool *memory, band *b, const series *copies, size_t count,
                       bool is_noise_sampled);
/* On which steps the curve departs, and by how much; NULL if it fits. */
const char *stretches_missed(pool *memory, const band *b, const series *s);

/* As in "steps 41 to 60", for rows of the series. */
const char *steps_in_words(pool *memory, const series *s, int64_t first, int64_t last);

#endif
