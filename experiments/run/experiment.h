/* One matrix of a config, with its systems and its curves. */
#ifndef EXPERIMENTS_EXPERIMENT_H
#define EXPERIMENTS_EXPERIMENT_H

#include "experiments/run/choices.h"
#include "experiments/run/limits.h"
#include "problems/equivalent.h"

/* A case, with all that its config left open settled. */
typedef struct {
    pool *memory;
    const config *config;
    case_spec spec;
    rhs_kind asked; /* the b of the config, before a default was chosen */
    const problem *problem;
    size_t first_curve, curve_count;
    linear_system given;           /* as outside methods get it */
    linear_system system;          /* as librsmar gets it, with empty coordinates merged */
    const char *id;                /* the case's folder, in a sweep after MATRIX/ */
    const char *identity;          /* of A, b and x0, the same on any machine */
    rsmar_consistency consistency; /* by the account */
    rsmar_consistency assumed;     /* by the defaults, which follow a baseline */
    metric
        unfit_metric; /* one that cannot judge this system of a sweep, and gave way; or METRICS */
    const error *out_of_range; /* why ||A r|| cannot be measured, or NULL */
    double reference_error;    /* the estimate for system.solution */
    const char *correction;    /* what the system is, if the case's name does not say so; or NULL */
} scenario;

/* Where a curve is stopped: by the discrepancy principle, or by the library left to itself. */
typedef struct {
    const char *reason; /* NULL if it is not */
    bool is_success;
    int64_t steps, products;
    double value;    /* of the case's metric */
    double estimate; /* the library's of that, or NaN */
} stop_mark;

/* Of the A^+ b against which a curve's errors were measured. */
typedef struct {
    bool exists, is_close_call;
    double error_estimate;
    int64_t rank; /* negative if it is not known */
} reference_note;

/* An error up to this may be the reference's own, by the contract of rsmar.h. */
double reference_floor(double error_estimate);

typedef struct {
    const char *path, *hash;
} hashed_file;

typedef enum {
    LIMIT_STATED,
    LIMIT_BUDGET,  /* the curve ends sooner if it levels off */
    LIMIT_RECORDED /* the step at which it ended when its baseline was recorded */
} limit_source;

/* Which steps the rows of a history are. */
typedef enum { EVERY_STEP, CYCLES, SAMPLED, SPACINGS } spacing;
extern const char *const spacing_names[SPACINGS];

/* Why a curve has a `failure` though nothing went wrong. */
typedef enum { NO_EXCUSE, NOT_APPLICABLE, NOT_SELECTED } excuse;

typedef struct {
    scenario *scenario;
    const method_spec *method;
    const char *id; /* the scenario's, and /METHOD */
    int64_t max_iterations;
    limit_source limit;
    uint32_t copy; /* any but 0 is rounded otherwise */

    history history;
    spacing spacing;
    bool is_uncounted;           /* it has fewer products than its steps must have taken */
    bool has_own_copy;           /* of A, whose products nobody counts */
    bool is_preconditioned_norm; /* a stored curve, of another norm than the case's */
    const char *stop;
    bool has_levelled_off;
    bool is_at_reference_floor;
    bool is_left_out; /* of a sweep's profile, though it ran: it cannot fairly be judged */
    stop_mark mark;
    reference_note reference;
    bool is_lifted;         /* for its lifted_error */
    const char *arithmetic; /* of a reused curve, if it is not this machine's */
    const double *restored; /* a picture: the iterate at the mark, or else the last */
    double seconds;
    bool shared_basis, shared_cores; /* with other curves, during those seconds */
    bool reused;
    const error *failure; /* or NULL */
    excuse excuse;
    const char *history_hash; /* of its CSV form, once it is stored or judged */

    /* Of an outside method: the files that its curve depends on, and its standard error. */
    hashed_file *sources;
    size_t source_count;
    bool is_unrepeatable; /* one of them changed while it ran, or they are not all known */
    const char *log;
} curve;

typedef struct {
    const config *config;
    problem problem;
    const method_spec *methods;
    size_t method_count;
    scenario *scenarios; /* one for each of the config's cases */
    curve *curves;       /* by case, then by method */
    size_t curve_count;
    const choice_list *recorded; /* or NULL */
    choice_list chosen;          /* all but the limits, which only a run can choose */
} experiment;

/* Loads the matrix, builds every b and plans the curves. In a sweep, a method that does not suit
 * the matrix is excused; otherwise it is an error. `recorded` may be NULL. */
bool experiment_prepare(pool *memory, const config *c, const collection *from,
                        const matrix_source *source, const choice_list *recorded, experiment *x,
                        error *e);

/* Of the problem and the settings: all that the curve depends on, but for the code and the CPU. */
digest curve_settings(const curve *c);
/* The key under which a baseline records the curve's limit. */
const char *limit_key(pool *memory, const curve *c);
void curve_fail(pool *memory, curve *c, const error *e);
/* The curves that --case and --method leave in. */
size_t count_selected(const experiment *x);
bool may_end_early(const curve *c);
/* Once the history has its first row. */
bool meets_tolerance(const curve *c, const measurement *now);
/* Whether the history has too few products for a Krylov method. */
bool lacks_products(const history *h, metric m, bool has_x0);
/* Whether the config reads that file. */
bool is_input(const config *c, const char *path);
/* The system that the curve's method works on. */
const linear_system *system_of(const curve *c);
system_size size_of(const linear_system *s);
/* The file of a stored history for this case, or NULL. */
const char *stored_history_file(pool *memory, const scenario *s, const method_spec *m);

bool has_pictures(const scenario *s);
/* Once the curves are there: marks those whose floor may be the reference's, and those of a sweep
 * that fell short of the tolerance through no fault of their method. */
void review_curves(experiment *x);
/* Computes A^+ b if the scenario measures errors and has none yet. */
bool scenario_complete(scenario *s, error *e);

#endif
