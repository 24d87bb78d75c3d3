/* The numbers in the file of a stored curve: a table, or the output of PETSc's monitors. */
#ifndef EXPERIMENTS_CURVE_FILE_H
#define EXPERIMENTS_CURVE_FILE_H

#include "experiments/model/history.h"
#include "problems/formats/layout.h"

/* What a column can be. The metrics of the request follow. */
enum { STEP_COLUMN, PRODUCTS_COLUMN, SECONDS_COLUMN, FIRST_METRIC_COLUMN, ROLES = 80 };

/* What the config says of the file. */
typedef struct {
    const metric *metric; /* the case's */
    metric_list metrics;  /* all that a column may hold */
    file_layout layout;   /* with no `file`, nothing is said on standard error */
    const char *names[ROLES];
    int64_t numbers[ROLES]; /* of columns, from 1; 0 if it is not said, and -1 for none */
    int64_t solve;          /* of a PETSc log, from 1; or 0 */
} curve_request;

/* The residuals and the errors, whose columns are known even if the case does not ask for them. */
metric_list usual_metrics(pool *memory);
/* NULL for a role that the request does not have. */
const char *role_name(const curve_request *asked, int role);
/* ROLES if it has none of that name. */
int role_named(const curve_request *asked, const char *name);

typedef struct {
    double *column[ROLES]; /* NULL for those that it lacks */
    int64_t *line;         /* of each row */
    int64_t rows;
    bool is_named_relative[ROLES];
    bool may_be_preconditioned;
    bool ends_in_breakdown;
} curve_file;

/* Each says what it ignores or guesses. They cut up the text. */
bool parse_curve_file(pool *memory, text *contents, const curve_request *asked, curve_file *f,
                      error *e);
bool is_petsc_log(const text *contents);
bool parse_petsc_log(pool *memory, text *contents, const curve_request *asked, curve_file *f,
                     error *e);

#endif
