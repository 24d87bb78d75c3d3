/* A matrix or an operator, real or complex, behind one call. Complex numbers are pairs. */
#ifndef BINDINGS_SYSTEM_H
#define BINDINGS_SYSTEM_H

#include "bindings/common/options.h"
#include "rsmar_sparse.h"
#include "support/outcome.h"

/* The caller sets `shape`, counting a complex number as two, and `is_complex`. An operator's
 * products are set there too. */
typedef struct {
    rsmar_operator shape;
    bool is_complex;
    rsmar_sparse *matrix;
    rsmar_setup *setup;
    double room;    /* the memory that there was at the start */
    double opening; /* the seconds that opening took; the first solve counts them */
} linear_system;

/* `matrix` is NULL for an operator. Its arrays must outlive the system. */
rsmar_status system_open(linear_system *a, const rsmar_csr *matrix, const double *imaginary,
                         complaint *why);
void system_close(linear_system *a);

/* Vectors, one after another. There is one x0 for each b, or none. */
typedef struct {
    int64_t count;
    const double *b, *x0;
    double *x;
    outcome *outcomes;
} columns;

rsmar_status system_solve(linear_system *a, const columns *c, rsmar_options *o, complaint *why);
rsmar_status system_null_space(linear_system *a, bool left, rsmar_options *o, rsmar_basis *basis,
                               outcome *found, complaint *why);

#endif
