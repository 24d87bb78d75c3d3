/* An experiment as its config describes it. docs/configs.md explains the keys. */
#ifndef EXPERIMENTS_MODEL_CONFIG_H
#define EXPERIMENTS_MODEL_CONFIG_H

#include "experiments/model/claims.h"
#include "experiments/model/look.h"
#include "problems/preconditioners.h"
#include "problems/problem.h"
#include "support/files.h"

enum { NEWEST_CONFIG_VERSION = 3, MOST_MATRICES = 10000, MOST_RUNS = 1000000 };

/* A curve's stamp is a hash of the bytes of such structs, so they have no padding and no pointers.
 * Whatever may change a history belongs in one. */
#define SETTINGS __attribute__((packed))

/* Where a method or a matrix stands among those that one "vary" makes. It is told by the first
 * option of that "vary". Those that agree in all the other options are a series. */
typedef struct {
    const char *option; /* NULL if it is not varied */
    const char *words;  /* its value */
    double value;       /* NaN unless all the option's values are numbers */
    int rank, ranks;    /* among those values: numbers by size, and others as they are listed */
    const char *series, *series_label;
    int series_number;
} variation;

/* ---- Methods */

typedef enum { BUILT_IN, PYTHON_FUNCTION, OCTAVE_FUNCTION, PROGRAM, STORED_HISTORY } method_origin;

typedef struct SETTINGS {
    rsmar_method id;
    int64_t restart;
    int32_t index;
    bool reorthogonalizes, is_low_sync;
    char preconditioner[16]; /* empty for none */
    bool is_on_the_right;    /* as in the textbook; else as librsmar applies it */
    bool lifts, is_rerun;
} method_settings;

/* Of a function or a program. Paths are as seen from the config. */
typedef struct {
    const char *file;     /* of a function; NULL for a Python module */
    const char *function; /* for Python, as FILE:NAME or MODULE:NAME */
    name_list command;
    const char *options; /* as JSON */
    double timeout;
} code_spec;

/* Which column of a file holds a step, a count of products, a time or a metric. */
typedef struct {
    const char *role, *name; /* the second may be NULL, and then: */
    int64_t number;          /* from 1; 0 for none */
} column_choice;

/* A number that is not given is negative. */
typedef struct {
    text_pair *files; /* by case */
    size_t file_count;
    column_choice *columns;
    size_t column_count;
    statement is_relative;
    int64_t first_step, stride, solve;
    double products_per_step;
    file_layout layout;
} stored_spec;

typedef struct {
    const char *name, *label;
    const char *place; /* in the config, for errors */
    pen style;
    method_origin origin;
    const rsmar_method_info *info;
    method_settings settings;
    code_spec code;
    stored_spec stored;
    variation varied;
} method_spec;

method_spec method_with_defaults(pool *memory, rsmar_method id);

static inline bool is_preconditioned(const method_spec *m)
{
    return *m->settings.preconditioner;
}

static inline bool is_preconditioned_by_library(const method_spec *m)
{
    return is_preconditioned(m) && !m->settings.is_on_the_right;
}

static inline bool is_code(const method_spec *m)
{
    return m->origin != BUILT_IN && m->origin != STORED_HISTORY;
}

/* ---- Matrices */

/* Of the collection's index. */
typedef struct {
    statement is_square, is_symmetric;
    bool is_real;
    int64_t min_rows, max_rows, max_nonzeros;
    const char *group, *kind; /* the first may be NULL */
} matrix_filter;

/* One matrix, or with a filter, all that fit it. */
typedef struct {
    matrix_source source;
    const matrix_filter *filter;
    const method_spec *function; /* that makes the problem, or NULL. It is run as a method is */
} matrix_entry;

typedef struct {
    matrix_entry *all;
    size_t count;
} source_list;

/* ---- Cases */

typedef struct SETTINGS {
    double tolerance;
    bool marks_own_stop;
    rsmar_summation summation;
} case_settings;

typedef struct {
    const char *method;
    int64_t steps;
} own_limit;

/* A case with a list of seeds becomes one of these for each seed, all of one name. */
typedef struct {
    const char *name;
    const char *folder;         /* NAME, or NAME/seed-N */
    const char *title;          /* or NULL */
    int number;                 /* of its entry in "cases" */
    const matrix_entry *matrix; /* its own, or NULL */
    name_list methods;          /* those that it runs; none stands for all */
    rhs_source rhs;
    const rhs_source *x0, *true_x; /* or NULL */
    const metric *metric;          /* NULL if the config leaves it open */
    metric_list columns;           /* of its histories */
    case_settings settings;
    int64_t max_iterations; /* negative if it is not given */
    int64_t repeats;        /* of each timed run; 0 if it is not timed */
    own_limit *own_limits;
    size_t own_limit_count;
    claim *claims;
    size_t claim_count;
    plot_spec plot;
    panel_spec *panels; /* without any, it has one of its metric */
    size_t panel_count;
} case_spec;

static inline bool is_one_of_seeds(const case_spec *s)
{
    return !same(s->name, s->folder);
}

static inline bool has_time_axis(const case_spec *s)
{
    bool is_timed = s->plot.x_axis == BY_SECONDS;
    for (size_t i = 0; i < s->panel_count; i++)
        is_timed |= s->panels[i].plot.x_axis == BY_SECONDS;
    return is_timed;
}

static inline bool needs_reference(const case_spec *s)
{
    return needs_of(&s->columns) & NEEDS_SOLUTION;
}

/* ---- The whole */

typedef struct {
    const char *file, *figure; /* NULL if there are none */
    bool is_advisory;
} landmark_spec;

typedef struct {
    const char *path, *name, *title;
    const char *notes, *section;  /* the first may be NULL */
    const struct cJSON *document; /* for config/ alone */
    int version;                  /* whose defaults apply */
    bool states_version;
    bool is_sweep; /* it has lists, of matrices or of settings */
    bool has_several_matrices;
    name_list only_cases, only_methods; /* from the command line */
    matrix_entry *matrices;
    size_t matrix_count;
    method_spec *methods; /* none if the config leaves them to the matrix */
    size_t method_count;
    case_spec *cases;
    size_t case_count;
    figure_spec figure;
    landmark_spec landmarks;
    int64_t rounding_copies;
    file_identity *inputs; /* the files that it reads, as far as they exist */
    size_t input_count;
} config;

static inline bool is_partial(const config *c)
{
    return c->only_cases.count + c->only_methods.count > 0;
}

/* A case with several seeds is drawn once. */
static inline bool is_first_of_name(const config *c, const case_spec *s)
{
    return s == c->cases || !same(s->name, s[-1].name);
}

bool has_vary(const config *c);
/* The entries of "matrix" that are functions, in the config and in its cases. */
const method_spec **problem_functions(pool *memory, const config *c, size_t *count);
/* Gives each matrix a name of its own. Filters need the collection, and are left out without it. */
bool config_sources(pool *memory, const config *c, const collection *from, source_list *sources,
                    error *e);
/* The config's methods, or those of a sweep that names none. */
const method_spec *sweep_methods(pool *memory, const config *c, size_t *count);
/* `ids` ends with 0. */
const method_spec *methods_with_defaults(pool *memory, const rsmar_method *ids, size_t *count);
/* The limit that the config gives or that version 1 implies, for a matrix of n rows; or else -1. */
int64_t stated_limit(const config *c, const case_spec *s, const char *method, int64_t n);
void find_inputs(pool *memory, config *c);
/* Whether the config reads that file. */
bool is_input(const config *c, const char *path);

#endif
