/* Methods that are not librsmar's: functions, programs and stored histories. */
#ifndef EXPERIMENTS_OUTSIDE_H
#define EXPERIMENTS_OUTSIDE_H

#include "experiments/run/experiment.h"
#include "support/crew.h"

/* Run a function or a program: for the curve's history, or for the time of each of its steps. */
bool trace_outside(pool *memory, curve *c, const crew_task *task, error *e);
bool time_outside(const curve *c, cJSON *seconds, error *e);

/* The program and the arguments that run it, ended by NULL. They are seen from the config's folder.
 */
char **outside_command(pool *memory, const method_spec *m);
/* A hash of its entry in the config, and of the files that its command names. */
const char *outside_inputs(pool *memory, const curve *c);
/* What would be run, for a person to read. */
const char *outside_description(pool *memory, const method_spec *m);

bool load_stored_history(pool *memory, curve *c, error *e);
bool load_stored_times(const curve *c, cJSON *seconds, error *e);

#endif
