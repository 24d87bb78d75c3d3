/* Methods that are not librsmar's: functions, programs and stored histories. */
#ifndef EXPERIMENTS_OUTSIDE_H
#define EXPERIMENTS_OUTSIDE_H

#include "experiments/model/results.h"
#include "experiments/run/experiment.h"
#include "support/thread_pool.h"

/* The times of several runs of one method. */
typedef struct {
    time_list *all;
    size_t count;
    double worst_end; /* the highest value of the metric at which one ended, if it is known */
} timed_runs;

bool trace_outside(pool *memory, curve *c, const thread_task *task, error *e);
/* Adds at least one run of a curve that has its history, and at most `wanted`. */
bool time_outside(pool *memory, const curve *c, size_t wanted, timed_runs *runs, error *e);
const char *how_to_declare_products(const method_spec *m);

bool load_stored_history(pool *memory, curve *c, error *e);
bool load_stored_times(pool *memory, const curve *c, time_list *times, error *e);

#endif
