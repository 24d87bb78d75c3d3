/* Finds where a Krylov space is exhausted to rounding. In exact arithmetic the method would stop
 * there. In floating point it goes on with a basis vector that is made of rounding errors. */
#ifndef EXPERIMENTS_EXHAUSTION_H
#define EXPERIMENTS_EXHAUSTION_H

#include "experiments/model/history.h"

typedef struct {
    int64_t row; /* 0 if there is none */
    /* Whether the copies show what rounding can do from there on. They do not if two of them agree
     * to the bit, and so were rounded alike, or if some broke down exactly. */
    bool is_noise_sampled;
} exhaustion;

/* The earliest in the histories of some rounding copies. */
exhaustion find_exhaustion(const history *copies, size_t count);

#endif
