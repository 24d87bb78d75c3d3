/* The object behind rsmar_sparse.h, and the two ways through it. */
#ifndef RSMAR_SPARSE_FRONT_H
#define RSMAR_SPARSE_FRONT_H

#include "rsmar_sparse.h"
#include "sparse/jacobi.h"
#include "sparse/whole.h"

struct rsmar_sparse {
    workspace work;
    arena memory;
    sparse a;         /* `scale` times the user's */
    double scale;     /* a power of two */
    double precision; /* of its saved entries */
    linear_map map;
    bool has_sharp_norm;
    bool is_complex, is_conjugated; /* a is a real form; see complex.c */

    whole whole;
    bool *is_noise;                      /* the rows that `whole` leaves out, or NULL */
    rsmar_preconditioner preconditioner; /* these two are what it was set up for */
    double rank_tolerance;

    jacobi jacobi;
    rsmar_setup *setup;
};

/* A solve in the object's scale. options->x0 is that of the task. */
typedef struct {
    rsmar_sparse *a;
    const rsmar_options *options;
    task task;
    double b_scale;
} call;

/* By the route that suits each piece. `only_checks` allows cheap factorisations alone. */
void solve_by_pieces(const call *c, bool only_checks, rsmar_result *result);
/* By one of librsmar's iterations on the whole matrix, checked by the pieces if that is cheap. */
rsmar_status solve_as_named(const call *c, rsmar_result *result);

/* Sets the object's flags. Returns false for lack of memory. */
bool real_form(rsmar_sparse *a, const rsmar_csr *matrix, const double *imaginary, rsmar_csr *form);
/* Turns b, and the options' null vectors and preconditioner, into those of the real form. */
bool to_real_form(const rsmar_sparse *a, const double **b, rsmar_options *o, arena *memory);
void from_real_form(const rsmar_sparse *a, rsmar_result *result);
/* i z, for n real numbers in pairs. */
void times_i(const double *z, int64_t n, double *out);

/* Around each use of the object. */
void begin_call(rsmar_sparse *a, const rsmar_options *o);
rsmar_status end_call(rsmar_sparse *a, rsmar_status status);

/* Sets up a->whole for this call, without the rows that are noise beside its b. */
bool prepare_whole(const call *c, bool only_checks);
/* Adds warnings on the null vectors in the options. */
void check_given(const call *c, rsmar_result *result);

#endif
