/* An experiment as its JSON file describes it. docs/configs.md explains the keys. */
#ifndef EXPERIMENTS_CONFIG_H
#define EXPERIMENTS_CONFIG_H

#include "experiments/run/history.h"
#include "problems/preconditioners.h"
#include "problems/problem.h"
#include "support/json.h"

enum {
    NEWEST_CONFIG_VERSION = 3,
    MOST_CONFIG_BYTES = 1000000,
    MOST_MATRICES = 10000,
    MOST_METHODS = 256,
    MOST_RUNS = 1000000
};

typedef enum { BUILT_IN, PYTHON_FUNCTION, OCTAVE_FUNCTION, PROGRAM, STORED_HISTORY } method_origin;

typedef struct {
    const char *name, *label;
    const char *place; /* in the config, for errors */
    const cJSON *json; /* for its style, and for what an outside method is given */
    method_origin origin;
    const rsmar_method_info *info;
    const char *file;     /* of a function, as seen from the config; NULL for a Python module */
    const char *function; /* for Python, as FILE:NAME or MODULE:NAME */
    rsmar_options options;
    const preconditioner *preconditioner; /* or NULL */
    bool is_on_the_right;                 /* as in the textbook; else as librsmar applies it */
} method_spec;

static inline bool is_preconditioned_by_library(const method_spec *m)
{
    return m->preconditioner && !m->is_on_the_right;
}

static inline bool is_code(const method_spec *m)
{
    return m->origin != BUILT_IN && m->origin != STORED_HISTORY;
}

/* A case with a list of seeds becomes one of these for each seed, all of one name. */
typedef struct {
    const char *name;
    const char *folder;          /* NAME, or NAME/seed-N */
    int number;                  /* of its entry in "cases" */
    const matrix_source *matrix; /* its own, or NULL */
    rhs_source rhs;
    const rhs_source *x0; /* or NULL */
    metric metric;        /* METRICS if the config leaves it open */
    bool wants[METRICS];
    double tolerance;
    bool marks_own_stop;
    rsmar_summation summation;
    const cJSON *json; /* for its limits and claims */
    const cJSON *plot; /* its own keys, and then the config's */
} case_spec;

static inline bool is_one_of_seeds(const case_spec *s)
{
    return !same(s->name, s->folder);
}

/* Names from the command line. An empty list stands for all. */
typedef struct {
    const char **names;
    size_t count;
} name_filter;
bool filter_admits(const name_filter *filter, const char *name);

typedef struct {
    const char *path, *name, *title;
    const cJSON *json;
    const cJSON *plot; /* for the keys of the whole figure: the config's, and then the cases' */
    int version;       /* whose defaults apply */
    bool is_sweep;     /* it has lists, of matrices or of settings */
    bool has_several_matrices;
    name_filter only_cases, only_methods;
    method_spec *methods; /* none if the config leaves them to the matrix */
    size_t method_count;
    case_spec *cases;
    size_t case_count;
} config;

static inline bool is_partial(const config *c)
{
    return c->only_cases.count + c->only_methods.count > 0;
}

typedef struct {
    matrix_source *all;
    size_t count;
} source_list;

/* Reads and checks all that can be checked without the matrix. */
bool config_read(pool *memory, const char *path, config *c, error *e);
/* The same from JSON. Errors do not name the file. */
bool config_parse(pool *memory, const char *path, const cJSON *json, config *c, error *e);

/* Expands lists and ranges. Selections need the collection, and are left out if it is NULL. */
bool config_sources(pool *memory, const config *c, const collection *from, source_list *sources,
                    error *e);

/* Of a case, which may not be a sweep. */
bool config_source(pool *memory, const config *c, const cJSON *json, const matrix_source **source,
                   error *e);
/* Whether a case runs the curve of that name. */
bool case_has_method(const cJSON *json, const char *name);

/* Fills in an entry of "methods" that is a function, a program or a stored history. */
bool config_outside_method(pool *memory, method_spec *m, error *e);
bool check_history_cases(const config *c, const method_spec *m, error *e);
/* That the files which such an entry names exist. Only a command that runs it needs them. */
bool check_outside_files(const config *c, const method_spec *m, error *e);
bool config_methods(pool *memory, config *c, error *e);
method_spec method_with_defaults(pool *memory, rsmar_method id);

#endif
