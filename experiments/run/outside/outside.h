/* Methods that are not librsmar's: functions, programs and stored histories. */
#ifndef EXPERIMENTS_OUTSIDE_H
#define EXPERIMENTS_OUTSIDE_H

#include "experiments/model/results.h"
#include "experiments/run/experiment.h"
#include "support/thread_pool.h"

/* Run a function or a program: for the curve's history, or for the time of each of its steps. */
bool trace_outside(pool *memory, curve *c, const thread_task *task, error *e);
bool time_outside(pool *memory, const curve *c, time_list *times, error *e);

/* The program and the arguments that run it, ended by NULL. They are seen from the config's folder.
 */
char **outside_command(pool *memory, const method_spec *m);
/* NAME=VALUE, ended by NULL. */
char **outside_environment(pool *memory, const curve *c, bool is_timed);
/* A hash of all that it is started with. */
const char *outside_inputs(pool *memory, const curve *c);
const char *how_to_declare_products(const method_spec *m);
/* What would be run, for a person to read. */
const char *outside_description(pool *memory, const method_spec *m);

/* Notes a file that the curve depends on, as seen from the config; or those that its command names.
 */
void add_source(pool *memory, curve *c, const char *path);
void add_command_sources(pool *memory, curve *c);
/* Takes their state, once the method that `started` at that time_of_day has ended. */
void seal_sources(pool *memory, curve *c, double started);
double time_of_day(void);
/* Its content, and where its links lead. */
const char *state_of_source(pool *memory, const char *path);

bool load_stored_history(pool *memory, curve *c, error *e);
bool load_stored_times(pool *memory, const curve *c, time_list *times, error *e);

#endif
