/* x = A^+ b by iterative refinement, and how far it may be from it. */
#ifndef RSMAR_REFINE_H
#define RSMAR_REFINE_H

#include "pinv/pipeline.h"

typedef struct {
    double x_norm;
    double change;  /* the last correction, or 0 once x has converged */
    double earlier; /* the one before */
    double largest; /* the longest that x has been */
    double error;   /* absolute; INFINITY if it is not known */
    bool is_done;
} column_state;

typedef struct {
    int64_t count;
    const double *b, *x0; /* NULL is zero */
    double *x;
    cycle_monitor monitor;
    int64_t counted; /* the steps that the user sees, from before this refinement too */
    budget steps;

    double *s; /* the least-squares residual: the part of b outside the range */
    column_state column[MOST_COLUMNS];
    outcome stop;
    bool fell_short;    /* an iteration did not reach its tolerance */
    bool met_tolerance; /* of the user's */

    double *residual, *a_s;  /* b - s - A x and -A' s, once the estimate has measured them */
    bool has_s;              /* s is not zero */
    double rounding_error;   /* of the first column, as the estimate has sampled it */
    bool is_limited_by_data; /* no back end would give a smaller estimate */
} refinement;

/* The norm of v as the back end sees it, which works on R A C. A product with A or A' is multiplied
 * by the scaling of its side, and a vector of unknowns is divided by it. */
double working_norm(const pipeline *p, side s, const double *v, bool is_product);

/* Allocates f->s. */
void refine(const pipeline *p, refinement *f, arena *memory);
/* For an iteration's x, which was refined before the basis of the null space was complete. */
void take_off_null_part(const pipeline *p, refinement *f);
/* h = x - x0 - A' y, for the y that makes it least. It has the null part of x - x0. */
outcome row_space_residual(const pipeline *p, refinement *f, double *y, double *h,
                           double tolerance);

/* Sets each column's error. Returns true if one is large only because A and b may be rounded. */
bool estimate_error(const pipeline *p, refinement *f, arena *memory);
/* After that: what the residuals alone show, if the entries are exact. */
void prove_error(const pipeline *p, refinement *f, bool is_exact);
accuracy accuracy_of(const pipeline *p, const refinement *f, int64_t column);

#endif
