/* x = A^+ b by iterative refinement, and how far it may be from it. */
#ifndef RSMAR_REFINE_H
#define RSMAR_REFINE_H

#include "pinv/pipeline.h"

typedef struct {
    double x_norm;
    double change;  /* the last correction, or 0 once x has converged */
    double earlier; /* the one before */
    double largest; /* the longest that x has been */
    bool is_done;
} column_state;

typedef struct {
    int64_t count;
    const double *b, *x0; /* NULL is zero */
    double *x;
    int64_t steps; /* that the solve has taken, from before this refinement too */

    double *s; /* the least-squares residual: the part of b outside the range */
    column_state column[MOST_COLUMNS];
    rsmar_stop stop; /* why it was cut short, or 0 */
    bool fell_short; /* an iteration did not reach its tolerance, and is judged by what it did reach
                      */
    bool is_limited_by_data; /* no back end would give a smaller estimate */
    bool met_tolerance;      /* of the user's */
} refinement;

/* Allocates f->s. */
void refine(pipeline *p, refinement *f, arena *memory);

/* For an x that was refined before the basis of the null space was complete. */
void take_off_null_part(pipeline *p, refinement *f);

/* h = x - x0 - A' y, for the y that makes it least. Its part in the null space is that of x - x0.
 * Returns why it could not, or 0. */
rsmar_stop row_space_residual(pipeline *p, const refinement *f, double *y, double *h,
                              double tolerance);

/* Sets the accuracy of each column. */
void estimate_error(pipeline *p, refinement *f, accuracy *column);

#endif
