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

typedef enum {
    UPPER_PART,   /* 1 above 1/2, and 0 below */
    LOWER_INVERSE /* 0 above, and 1 / (1 - f) below */
} step_function;

typedef struct {
    const space *space;
    void *context;
    bool (*apply)(void *context, const double *x, double *y);
} filter;

/* y = function(F) v, to about 1e-14 ||v||. Returns false if that takes too many steps. */
bool filter_apply(const filter *f, step_function function, const double *v, double *y);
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
int jacobi_apply(void *context, const double *x, double *y);
bool set_up_jacobi(component *c);

/* An algebraic multigrid V-cycle, as a fixed linear preconditioner. */
typedef struct multigrid multigrid;

/* For a square A. NULL if the coarse matrices would fill in, or leave less than `spare` bytes. */
multigrid *multigrid_new(const sparse *a, double spare, arena *memory);
/* Each is an rsmar_product. M is positive definite for a semidefinite A of either sign. */
int multigrid_apply(void *context, const double *x, double *y);
int multigrid_apply_transpose(void *context, const double *x, double *y);
bool set_up_multigrid(component *c);

/* One level of classical algebraic multigrid (Ruge and Stuben 1987). Both return false for lack of
 * memory. Rows need not be sorted. */

/* Chooses the coarse unknowns, and the P that interpolates from them. */
bool find_interpolation(const rsmar_csr *a, const double *diagonal, arena *memory, rsmar_csr *p);
/* P' A P, with the entries of each row that are left of the diagonal first, and then the
 * diagonal's. Also fails if it would have more than `most_entries`. */
bool galerkin_product(const rsmar_csr *a, const rsmar_csr *p, int64_t most_entries, arena *memory,
                      rsmar_csr *coarse);

#endif
