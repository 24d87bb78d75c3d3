/* The operator K that an iteration works on, which is A, or A times a preconditioner M.
 *
 * A preconditioner changes which solution of a singular system a method finds, and which residual
 * it minimises. So it is only used on the sides whose null spaces the pipeline takes off. */
#ifndef RSMAR_PRECONDITIONED_H
#define RSMAR_PRECONDITIONED_H

#include "krylov/iterate.h"
#include "pinv/iteration.h"

typedef struct {
    pipeline *p;
    iteration_recipe recipe;
    linear_map m;
    backend direct; /* the preconditioner, if it has a `solve` */
    bool is_examined, is_definite;

    /* Of the solve at hand. K is A on side `inner`, after `expand`. */
    side inner;
    double *between[2];
    double product_scale;
} iteration;

/* One solve. */
typedef struct {
    iteration *it;
    krylov k;
    linear_map map, metric;
    bool expands; /* the method's y is not x itself */
    cycle_monitor monitor;
    double *shown;
} run;

/* Finds a power of two that makes M moderate, and whether M seems symmetric positive definite. */
void examine_m(iteration *it, bool wants_symmetry);
/* Sets the operator of a solve for x on side `of_x`. */
void pose(run *r, side of_x);
const double *right_hand_side_of_k(run *r, side of_x, const double *given, arena *memory);
/* From the method's y to the x for which it stands. */
void expand(iteration *it, const double *y, double *x);

#endif
