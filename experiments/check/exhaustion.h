/* Finds where a Krylov space is exhausted to rounding. In exact arithmetic the method would stop
 * there. In floating point it goes on with a basis vector that is made of rounding errors. */
#ifndef EXPERIMENTS_EXHAUSTION_H
#define EXPERIMENTS_EXHAUSTION_H

#include "experiments/model/history.h"

/* The row from which the histories of some rounding copies are noise, or 0 if there is none. */
int64_t exhaustion_row(const history *copies, size_t count, const metric *judged_by);

/* Whether the copies show what rounding can do from that row on. They do not if two of them agree
 * to the bit, and so were rounded alike, or if some broke down exactly. */
bool have_sampled_noise(const series *copies, size_t count, int64_t row);

#endif
