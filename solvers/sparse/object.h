/* The object behind rsmar_sparse.h. */
#ifndef RSMAR_SPARSE_OBJECT_H
#define RSMAR_SPARSE_OBJECT_H

#include "pinv/operator.h"
#include "rsmar_sparse.h"
#include "sparse/backends/backends.h"
#include "sparse/direct_sum.h"

struct rsmar_sparse {
    workspace work;
    arena memory;
    sparse a;         /* `scale` times the user's */
    double scale;     /* a power of two */
    double precision; /* of its saved entries */
    linear_map map;
    bool has_sharp_norm;
    bool is_complex, is_conjugated; /* a is a real form; see complex.c */
    double *row_size;               /* over ||A||, if some rows are negligible; else NULL */

    direct_sum whole;
    direct_sum quiet; /* without the rows that were noise beside the last b that had any */

    jacobi jacobi;
    multigrid *multigrid; /* only for rsmar_sparse_multigrid */
    rsmar_setup setup;    /* for solves with the whole matrix, as an operator */
};

/* What a call is for, which limits what it may spend. */
typedef enum { TO_SOLVE, TO_DESCRIBE, TO_CHECK } purpose;

/* Around each use of the object. The user's limit on memory is an outcome and no error, so end_call
 * gives RSMAR_OK for it, and says so in `count` results. */
void begin_call(rsmar_sparse *a, const rsmar_options *o);
rsmar_status end_call(rsmar_sparse *a, rsmar_status status, int64_t count, rsmar_result *results);

/* The components, as they were left by earlier calls with like options. With a b, the rows that are
 * noise beside it are left out. NULL after a fault. */
direct_sum *components_for(rsmar_sparse *a, const rsmar_options *o, purpose why, const double *b);

/* The findings on all of A. */
findings describe_matrix(rsmar_sparse *a, const rsmar_options *o, purpose why, bool counts_nullity);

/* Sets the object's flags. Returns false for lack of memory. */
bool real_form(rsmar_sparse *a, const rsmar_csr *matrix, const double *imaginary, rsmar_csr *form);
/* Turns the options' null vectors and preconditioner, and `count` columns b, into those of the real
 * form. */
bool to_real_form(const rsmar_sparse *a, rsmar_options *o, int64_t count, const double **b,
                  arena *memory);
void from_real_form(const rsmar_sparse *a, rsmar_result *result);
/* i z, for n real numbers in pairs. */
void times_i(const double *z, int64_t n, double *out);

#endif
