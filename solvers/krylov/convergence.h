/* The convergence test: what recomputed residuals say of an iterate. */
#ifndef RSMAR_CONVERGENCE_H
#define RSMAR_CONVERGENCE_H

#include "core/cycle.h"

/* How a stage of a solve has ended. Only the verdict turns that into a stop reason for the user. */
typedef enum {
    NO_OBSTACLE, /* the stage has done its part, or may go on */
    SOLVED = RSMAR_STOP_SOLVED,
    LEAST_SQUARES = RSMAR_STOP_LEAST_SQUARES,
    OUT_OF_STEPS = RSMAR_STOP_ITERATION_LIMIT,
    OUT_OF_MEMORY = RSMAR_STOP_MEMORY_LIMIT,
    INTERRUPTED = RSMAR_STOP_MONITOR,
    STALLED = RSMAR_STOP_STAGNATION,
    EXHAUSTED = RSMAR_STOP_EXHAUSTED,
    NOT_RANGE_SYMMETRIC = RSMAR_STOP_NOT_RANGE_SYMMETRIC,
    FAULT = RSMAR_STOP_NOT_FINITE, /* or another; the workspace says which */
    ILL_CONDITIONED = RSMAR_STOP_ILL_CONDITIONED,
    BAD_PRECONDITIONER = RSMAR_STOP_PRECONDITIONER,

    /* No user sees these. */
    LOOKS_INCONSISTENT = 100, /* only for a caller that has asked to hear of that */
    LARGE_NULLITY, /* the back end needs a basis of the null space, which would be too large */
    UNSUITED       /* no back end that the options allow takes this matrix */
} outcome;

/* What a system must reach. Targets of 0 leave it to rounding. */
typedef struct {
    const linear_map *a; /* for its norm, which grows as more of A is seen */
    double b_norm;
    double residual, a_residual;
    int power; /* of A in a_residual */
    bool stop_at_floor;
    bool is_consistent; /* the system is known to be, so ||A r|| is not needed */
    bool is_noise;      /* `residual` is, and so must not be run past */
    bool damps;         /* the method runs a little past it all the same, and damps its result */
} goal;

typedef struct {
    double r, a_r, x;
} norms;

typedef struct {
    norms n;
    bool resolved; /* the method has dealt with all of r that is not in the null space */
} progress;

/* The terms of an estimate of ||x - A^+ b||. */
typedef struct {
    double sigma;           /* the least nonzero singular value that is known, or INFINITY */
    double residual_left;   /* the part of r in the range, or a bound on it */
    double a_residual_left; /* the same for A r */
    double least_residual;  /* the rest of r */
    double null_defect;     /* ||A z||, for the unit null vectors along which x was projected */
    double projected;       /* the length of what was projected along them */
    double null_part;       /* the length of x in the null space, from any other cause */
    bool left_direction;    /* a direction that may not be null was passed over */
} error_terms;

static inline bool is_success(outcome stop)
{
    return stop == SOLVED || stop == LEAST_SQUARES;
}

/* The user's tolerances, for ||r|| and ||A' r||. */
goal goal_for(linear_map *a, const double *b, const rsmar_options *o, double *like_x);

/* ||A|| ||x|| + ||b||: rounding leaves about epsilon times this in a residual. */
double rounding_scale(const goal *g, double x_norm);
/* ||A r|| / (||A|| ||r||) */
double null_defect(const goal *g, const norms *n);
/* The most that a_r can be in a least-squares solution. */
double a_residual_allowed(const goal *g, const norms *n);

bool meets_tolerance(const goal *g, const norms *n);
bool is_solved(const goal *g, const norms *n);
bool is_at_floor(const goal *g, const norms *n);
bool residual_is_null(const goal *g, const norms *n);

/* A success if `now` is one, else `otherwise`. */
outcome success_or(const goal *g, const progress *now, outcome otherwise);

/* A bound on ||x - A^+ b||, from norms and the least singular value. */
double normwise_error(const error_terms *t, double a_norm, double x_norm);
/* Relative to ||A^+ b||, which may be less than ||x||. */
double relative_estimate(double error, double x_norm);
bool is_acceptable(double relative_error);

/* Follows one cycle through the method's own estimates: which iterate is best, and when to end.
 *
 * The estimates keep falling after recomputed residuals have sunk into rounding noise, and so tell
 * when the directions of small singular values are resolved. */
typedef struct {
    const goal *goal;
    double r0_norm, x0_norm;
    estimate best, latest;
    int64_t best_step;
    int64_t passed_over; /* the last step refused as drift, yet gaining more than rounding can */
    int64_t last_gain;   /* the last step that improved markedly, on `mark` */
    estimate mark;
    double last_probe;           /* a_residual when the residual was last recomputed */
    double singular_when_solved; /* least_singular when r first looked like noise, or 0 */
    bool settling;               /* near the floor, where a lull means the end */
    bool found_null;             /* the Krylov space holds a null vector */
    int steps_past;              /* the goal */
} cycle_test;

/* Makes `t` the convergence test of a cycle that starts with these norms. */
void cycle_test_start(cycle_test *t, const goal *g, const norms *start, cycle *c);

/* After the cycle, with `now` recomputed: whether all of r outside the null space was dealt with.
 */
bool cycle_has_resolved(const cycle_test *t, const cycle *c, const norms *now, bool minimizes_r);
/* Whether it passed over a direction that may not be null. */
bool cycle_left_direction(const cycle_test *t);
/* The least nonzero singular value that it met, or INFINITY. */
double cycle_range_singular(const cycle_test *t, const cycle *c);

#endif
