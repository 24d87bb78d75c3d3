/* The configs of a command line, read and checked before any work starts. */
#ifndef EXPERIMENTS_STUDIES_H
#define EXPERIMENTS_STUDIES_H

#include "experiments/commands/commands.h"

/* What the command will do, and so which of a config's code it would run. */
enum { RUNS_METHODS = 1, DRAWS_FIGURES = 2, MAKES_PROBLEMS = 4 }; /* the first implies the last */

typedef struct {
    study *all; /* those in which --case and --method select something */
    size_t count;
    exit_status status;
    const char *fault; /* the first error, after which there are no studies */
} study_list;

/* Prints its errors. */
study_list read_studies(const invocation *call, unsigned actions);
/* Which methods a matrix gets is known only once it is loaded. Call this after all have been, with
 * the number of curves that were selected. */
exit_status check_selected(const study_list *list, size_t selected);

#endif
