/* An experiment as its JSON file describes it. docs/configs.md explains the keys. */
#ifndef EXPERIMENTS_CONFIG_H
#define EXPERIMENTS_CONFIG_H

#include "experiments/run/history.h"
#include "problems/preconditioners.h"
#include "problems/problem.h"
#include "support/json.h"

enum {
    MOST_CONFIG_BYTES = 1000000,
    MOST_MATRICES = 10000,
    MOST_METHODS = 256,
    MOST_RUNS = 1000000
};

typedef struct {
    const char *name, *label;
    const char *place; /* in the config, for errors */
    const cJSON *json; /* for its style */
    rsmar_options options;
    const preconditioner *preconditioner; /* or NULL */
    bool is_on_the_right;                 /* as in the textbook; else as librsmar applies it */
} method_spec;

static inline bool is_preconditioned_by_library(const method_spec *m)
{
    return m->preconditioner && !m->is_on_the_right;
}

typedef struct {
    const char *name;
    const matrix_source *matrix; /* its own, or NULL */
    rhs_source rhs;
    metric metric; /* METRICS if the config leaves it open */
    bool wants[METRICS];
    double tolerance;
    bool marks_own_stop;
    rsmar_summation summation;
    const cJSON *json; /* for its limits, plot and claims */
} case_spec;

typedef struct {
    const char *path, *name, *title;
    const cJSON *json;
    bool is_sweep;
    method_spec *methods; /* none if the config leaves them to the matrix */
    size_t method_count;
    case_spec *cases;
    size_t case_count;
} config;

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

bool config_methods(pool *memory, config *c, error *e);
method_spec method_with_defaults(pool *memory, rsmar_method id);

#endif
