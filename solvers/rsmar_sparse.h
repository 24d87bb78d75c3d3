/* librsmar_sparse: A^+ b for a matrix whose entries are at hand, with nothing to tune.
 *
 * It splits the matrix into connected components, equilibrates each, and chooses the cheapest of
 * its back ends. Options and results are those of rsmar.h, but for `setup` and
 * `global_sum`, which must be NULL. It links SuiteSparse, which is under the GPL. */
#ifndef RSMAR_SPARSE_H
#define RSMAR_SPARSE_H

#include "rsmar.h"

#ifdef __cplusplus
extern "C" {
#endif

/* As rsmar_solve. Rows need not be sorted, and repeated entries are summed. */
RSMAR_API rsmar_status rsmar_sparse_solve(const rsmar_csr *matrix, const double *b, double *x,
                                          const rsmar_options *options, rsmar_result *result);

/* A matrix with its factors and null spaces, which the first solve finds and later ones reuse. */
typedef struct rsmar_sparse rsmar_sparse;

/* The matrix's arrays must outlive the object, unchanged. */
RSMAR_API rsmar_status rsmar_sparse_new(const rsmar_csr *matrix, rsmar_sparse **made);
/* The same for matrix + i imaginary, where `imaginary` is beside matrix->value, or NULL for zeros.
 * It takes a copy. Every vector that goes with the object is then complex, as pairs of doubles. */
RSMAR_API rsmar_status rsmar_sparse_new_complex(const rsmar_csr *matrix, const double *imaginary,
                                                rsmar_sparse **made);
/* One solve at a time. A change of `preconditioner` or `rank_tolerance` sets it up again. */
RSMAR_API rsmar_status rsmar_sparse_apply(rsmar_sparse *a, const double *b, double *x,
                                          const rsmar_options *options, rsmar_result *result);
/* The same for `count` right-hand sides, which go through the factors together. The columns of b,
 * of x and of options->x0 stand one after another, and each gets a result. An error's cause is in
 * the first result; the columns before the one at fault may then have been written. */
RSMAR_API rsmar_status rsmar_sparse_apply_many(rsmar_sparse *a, int64_t count, const double *b,
                                               double *x, const rsmar_options *options,
                                               rsmar_result *results);
/* Analyses A as a solve does, with no b. It sets the result's nullity, rank, condition, structure
 * and warnings, and `converged` if it found the rank. Unless it `insists`, it gives up on a matrix
 * that would take more than some seconds. It takes the options that rsmar_sparse_null_space takes.
 */
RSMAR_API rsmar_status rsmar_sparse_describe(rsmar_sparse *a, bool insists,
                                             const rsmar_options *options, rsmar_result *result);
RSMAR_API void rsmar_sparse_free(rsmar_sparse *a);

/* Orthonormal vectors, as the rows of a matrix. Each has entries in one connected component only,
 * and a sum that is real and positive. */
typedef struct rsmar_basis {
    rsmar_csr vectors;
    const double *imaginary; /* beside vectors.value, for a complex matrix; else NULL */
} rsmar_basis;

/* A basis of the null space of A, or with `left`, of its conjugate transpose. Of the options it
 * takes rank_tolerance, max_memory, threads and progress; of the result it sets converged, stop,
 * message, nullity (the size of this basis) and warnings. The basis is empty unless converged. */
RSMAR_API rsmar_status rsmar_sparse_null_space(rsmar_sparse *a, bool left,
                                               const rsmar_options *options, rsmar_basis *basis,
                                               rsmar_result *result);
RSMAR_API void rsmar_sparse_basis_free(rsmar_basis *basis);

/* The multigrid preconditioner by itself, as the operator *m. The matrix's arrays must outlive it.
 * RSMAR_ERROR_ARGUMENT says that the matrix is not square, has a zero on its diagonal, or has
 * coarse matrices that fill in. Any other is taken, but M is only of use if A is like a diffusion.
 */
RSMAR_API rsmar_status rsmar_sparse_multigrid(const rsmar_csr *matrix, rsmar_operator *m);
RSMAR_API void rsmar_sparse_multigrid_free(const rsmar_operator *m);

/* Finds "auto", "none", "jacobi", "factor" or "multigrid", in any letter case. */
RSMAR_API rsmar_status rsmar_sparse_preconditioner_find(const char *name,
                                                        rsmar_preconditioner *found);

#ifdef __cplusplus
}
#endif
#endif
