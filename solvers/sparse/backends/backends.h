/* The back ends that need the entries of A.
 *
 * A `plan` function orders c->factor, and the `set_up` function then computes it. Each of those
 * starts the component's pipeline anew and gives it a back end, or returns false. */
#ifndef RSMAR_SPARSE_BACKENDS_H
#define RSMAR_SPARSE_BACKENDS_H

#include "sparse/component.h"

bool set_up_svd(component *c);
double svd_bytes(const linear_map *a);

/* Of the equilibrated matrix. */
bool plan_shifted(component *c);
bool set_up_shifted(component *c);

bool plan_filter(component *c);
bool set_up_filter(component *c);

/* For a rectangular A: LSMR, or the method of the options, with unit columns if A is tall or unit
 * rows if it is wide; and with the factors of their normal equations too, if those were planned. */
bool plan_normal(component *c);
bool set_up_least_squares(component *c);

/* The diagonal preconditioner of a square matrix. */
typedef struct {
    int64_t n;
    double *inverse;
} jacobi;

/* It is positive for a symmetric matrix. Where the diagonal is small or zero, the scales of the row
 * and the column stand in for it. Returns false for lack of memory. */
bool jacobi_new(const sparse *a, const linear_map *map, arena *memory, jacobi *m);
/* An rsmar_product. */
int jacobi_product(void *context, const double *x, double *y);
bool set_up_jacobi(component *c);

/* An algebraic multigrid V-cycle, as a fixed linear preconditioner. */
typedef struct multigrid multigrid;

/* For a square A. NULL if the coarse matrices would fill in, or leave less than `spare` bytes. */
multigrid *multigrid_new(const sparse *a, double spare, arena *memory);
/* M is positive definite for a semidefinite A of either sign. */
void multigrid_apply(void *context, side from, const double *x, double *y);
bool set_up_multigrid(component *c);

#endif
