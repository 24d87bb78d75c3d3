/* The convergence test: what recomputed residuals say of an iterate. */
#ifndef RSMAR_CONVERGENCE_H
#define RSMAR_CONVERGENCE_H

#include "core/cycle.h"
#include "core/outcome.h"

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

#endif
