/* One matrix of a config, with its systems and its curves. */
#ifndef EXPERIMENTS_CURVE_H
#define EXPERIMENTS_CURVE_H

#include "experiments/model/choices.h"
#include "experiments/model/config.h"
#include "experiments/model/history.h"
#include "experiments/model/outcome.h"

/* Of a function that has made a problem. */
typedef struct {
    const char *sha256; /* of all that it returned */
    version_list versions;
} function_note;

/* The files on which the result of a function or a program depends, with their states. */
typedef struct {
    text_pair *files;
    size_t count;
    bool is_unrepeatable; /* one of them changed while it ran, or they are not all known */
} dependencies;

/* The seconds that a curve's last iterate took, over its timed runs. */
typedef struct {
    double median, least, most; /* NaN where it is not known */
    int64_t repeats;            /* 0 for a stored history's own time */
} timing;

/* A case, with all that its config left open settled. */
typedef struct {
    pool *memory;
    const config *config;
    case_spec spec;
    rhs_kind asked; /* the b of the config, before a default was chosen */
    const problem *problem;
    const function_note *made_by; /* NULL unless the problem is a function's */
    size_t first_curve, curve_count;
    linear_system given;           /* as outside methods get it */
    linear_system system;          /* as librsmar gets it, with empty coordinates merged */
    const char *id;                /* the case's folder, in a sweep after MATRIX/ */
    const char *identity;          /* of A, b and x0, the same on any machine */
    rsmar_consistency consistency; /* by the account */
    rsmar_consistency assumed;     /* by the defaults, which follow a baseline */
    const char *correction; /* what the system is, if the case's name does not say so; or NULL */
    const metric *unfit_metric; /* one that cannot judge this system of a sweep, and gave way */
    const error *out_of_range;  /* why ||A r|| cannot be measured, or NULL */
    double a_norm;              /* ||A||_2, once a column has needed it */
    double reference_error;     /* the estimate for system.solution */
} scenario;

/* What a curve without a limit may spend, in multiply-adds: some seconds of one processor. */
#define WORK_BUDGET 5e10
#define WORK_BUDGET_IN_WORDS "5e10"

typedef enum {
    LIMIT_STATED,
    LIMIT_BUDGET,  /* the curve ends sooner if it levels off */
    LIMIT_RECORDED /* the step at which it ended when its baseline was recorded */
} limit_source;

/* Why a curve has a `failure` though nothing went wrong. */
typedef enum { NOT_SKIPPED, NOT_APPLICABLE, NOT_SELECTED } skip_reason;

typedef struct curve {
    scenario *scenario;
    const method_spec *method;
    const char *id; /* the scenario's, and /METHOD */
    int64_t max_iterations;
    limit_source limit;
    uint32_t copy; /* any but 0 is rounded otherwise */

    history history;
    curve_outcome outcome;
    bool has_levelled_off, is_at_reference_floor;
    bool is_left_out;       /* of a sweep's profile, though it ran: it cannot fairly be judged */
    const double *restored; /* a picture: the iterate at the mark, or else the last */
    bool reused;
    const error *failure; /* or NULL */
    skip_reason skipped;

    const timing *time; /* or NULL */

    /* Of an outside method. */
    dependencies sources;
    const char *log;
} curve;

typedef struct {
    const config *config;
    problem problem;
    const function_note *made_by;
    const method_spec *methods;
    size_t method_count;
    scenario *scenarios; /* one for each of the config's cases */
    curve *curves;       /* by case, then by method */
    size_t curve_count;
    const choice_list *recorded; /* or NULL */
    choice_list chosen;          /* all but the limits, which only a run can choose */
} experiment;

void curve_fail(pool *memory, curve *c, const error *e);
/* The column of its case's metric. */
series main_series(const curve *c);
/* Whether --case and --method leave it in. */
bool is_selected(const curve *c);
size_t count_selected(const experiment *x);
bool may_end_early(const curve *c);
/* For a value of the case's metric, once the history has its first row. */
bool meets_tolerance(const curve *c, double value);
/* The system that the curve's method works on. */
const linear_system *system_of(const curve *c);
bool has_pictures(const scenario *s);

/* Fails, and suggests the nearest among the table's names and those that the curves give. */
bool fail_for_quantity(const char *name, const curve *curves, size_t count, error *e);
/* That some curve of each case gives each quantity that it names, if all of them have run. */
bool check_quantities(const experiment *x, const curve *curves, error *e);

/* What a baseline knows the curve's problem and settings by. */
const char *baseline_key(pool *memory, const curve *c);
/* The same without the limit, which a baseline records under it. */
const char *limit_key(pool *memory, const curve *c);

#endif
