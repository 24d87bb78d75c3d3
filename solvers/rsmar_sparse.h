/* librsmar_sparse: A^+ b for a matrix whose entries are at hand, with nothing to tune.
 *
 * It takes independent pieces apart, sees past units, verifies structure, and chooses between
 * iteration and factorisation. Options and results are those of rsmar.h, but for `precondition`,
 * `setup` and `global_sum`, which must be NULL. It links SuiteSparse, which is under the GPL. */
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
/* One solve at a time. A change of `preconditioner` or `rank_tolerance` sets it up again. */
RSMAR_API rsmar_status rsmar_sparse_apply(rsmar_sparse *a, const double *b, double *x,
                                          const rsmar_options *options, rsmar_result *result);
RSMAR_API void rsmar_sparse_free(rsmar_sparse *a);

/* Finds "auto", "none", "jacobi" or "factor", in any letter case. */
RSMAR_API rsmar_status rsmar_sparse_preconditioner_find(const char *name,
                                                        rsmar_preconditioner *found);

#ifdef __cplusplus
}
#endif
#endif
