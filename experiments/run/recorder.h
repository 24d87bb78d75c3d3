/* Turns a method's iterates into its curve. Built-in and outside methods go through it alike.
 *
 * A method solves A d = b - A x0 from d = 0, and the recorder measures x = x0 + d. */
#ifndef EXPERIMENTS_RECORDER_H
#define EXPERIMENTS_RECORDER_H

#include "experiments/run/experiment.h"
#include "experiments/run/measure.h"
#include "support/progress.h"
#include "support/thread_pool.h"

typedef struct {
    pool *memory; /* of the history */
    curve *curve;
    const thread_task *task;
    int threads;
    measurer measurer;
    double *x;
    double *restored; /* or NULL */
    progress progress;
    descent descent;
    bool reached_tolerance;
} recorder;

recorder recorder_start(pool *memory, pool *scratch, curve *c, const linear_system *system,
                        const thread_task *task);
/* x0 + d. It lasts until the next call. */
const double *recorder_x(const recorder *r, const double *d);
/* Takes the steps in turn, from 0. True when the curve is complete. */
bool recorder_take(recorder *r, const double *d, int64_t step, int64_t products);
/* Whether that iterate meets the tolerance. It is not recorded. */
bool recorder_would_finish(const recorder *r, const double *d);
/* The case's metric at x0 + d, for a curve that has its history. */
double metric_at(const curve *c, const double *d);
/* Sets why the curve ended. `own_reason` is the method's, for one that ended by itself; or NULL
 * if its next iterate lay beyond the limit. */
void recorder_finish(const recorder *r, const char *own_reason);

#endif
