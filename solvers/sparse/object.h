/* The object behind rsmar_sparse.h. */
#ifndef RSMAR_SPARSE_OBJECT_H
#define RSMAR_SPARSE_OBJECT_H

#include "rsmar_sparse.h"
#include "sparse/backends/jacobi.h"
#include "sparse/backends/multigrid.h"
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
    double *keep;     /* 0 for those rows */

    jacobi jacobi;
    multigrid *multigrid; /* only for rsmar_sparse_multigrid */
    rsmar_setup *setup;
};

/* What a call is for, which limits what it may spend. */
typedef enum { TO_SOLVE, TO_DESCRIBE, TO_CHECK } purpose;

/* Around each use of the object. */
void begin_call(rsmar_sparse *a, const rsmar_options *o);
rsmar_status end_call(rsmar_sparse *a, rsmar_status status);

/* The components, as they were left by earlier calls with like options. With a b, the rows that are
 * noise beside it are left out. NULL after a fault. */
direct_sum *components_for(rsmar_sparse *a, const rsmar_options *o, purpose why, const double *b);

/* Solves the columns by the pipeline, and gives each its verdict. */
void solve_by_components(rsmar_sparse *a, const rsmar_options *o, purpose why, double solves,
                         batch *columns, rsmar_result *results);
/* The findings on all of A. */
batch describe_matrix(rsmar_sparse *a, const rsmar_options *o, purpose why, bool counts_nullity);
/* Solves one by librsmar on the whole matrix, and checks it by the pipeline if that is cheap. */
rsmar_status solve_as_named(rsmar_sparse *a, const rsmar_options *asked, batch *column,
                            rsmar_result *result);

/* Sets the object's flags. Returns false for lack of memory. */
bool real_form(rsmar_sparse *a, const rsmar_csr *matrix, const double *imaginary, rsmar_csr *form);
/* Turns the options' null vectors and preconditioner into those of the real form. */
bool to_real_form(const rsmar_sparse *a, rsmar_options *o, arena *memory);
/* The same for b, in place. */
void conjugate_b(const rsmar_sparse *a, double *b);
void from_real_form(const rsmar_sparse *a, rsmar_result *result);
/* i z, for n real numbers in pairs. */
void times_i(const double *z, int64_t n, double *out);

#endif
