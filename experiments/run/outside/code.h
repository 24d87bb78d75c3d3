/* A user's function or program: how it is started, and the files on which its result depends. */
#ifndef EXPERIMENTS_CODE_H
#define EXPERIMENTS_CODE_H

#include "experiments/model/curve.h"
#include "experiments/run/outside/child.h"

enum { LONGEST_REQUEST = 4200 };

typedef struct {
    const config *config;
    const method_spec *spec;
    double tolerance; /* for the residual, or 0 */
} code_call;

code_call call_of(const curve *c);
/* The program and the arguments that run it, ended by NULL. They are seen from the config's folder.
 */
char **code_command(pool *memory, const method_spec *m);
/* A result must not depend on the number of threads, so only a timed run has them all. */
#define ONE_THREAD "OMP_NUM_THREADS=1", "OPENBLAS_NUM_THREADS=1"
/* `settings` are NAME=VALUE, ended by NULL. Its timeout starts to run. NULL on failure. */
child *code_start(pool *memory, const code_call *call, const char *const *settings, error *e);
/* A hash of all that it is started with. */
const char *code_inputs(pool *memory, const code_call *call);
/* What would be run, for a person to read. */
const char *code_description(pool *memory, const method_spec *m);
/* That `who`, which has ended, was not killed and exited with 0. */
bool check_exit(child *c, const char *who, error *e);
/* After a colon; or nothing. */
const char *last_line_of_log(child *c);

/* Notes a file, as seen from the config. */
void add_source(pool *memory, const code_call *call, const char *path, dependencies *d);
dependencies sources_of_command(pool *memory, const code_call *call);
/* Takes their state, once the code that `started` at that time_of_day has ended. */
void seal_sources(pool *memory, dependencies *d, double started);
bool are_sources_unchanged(const dependencies *d);
double time_of_day(void);

#endif
