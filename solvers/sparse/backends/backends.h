/* The back ends that need the entries of A.
 *
 * Each starts p anew and sets p->backend, or returns false. A factor that is handed in has been
 * ordered but not computed, and is taken over. */
#ifndef RSMAR_SPARSE_BACKENDS_H
#define RSMAR_SPARSE_BACKENDS_H

#include "pinv/pipeline.h"
#include "sparse/backends/factor.h"

bool set_up_svd(pipeline *p, const sparse *a);
double svd_bytes(const linear_map *a);

/* For a plan of the equilibrated matrix. */
bool set_up_shifted(pipeline *p, factor *planned, int64_t most_null_vectors);

/* Drops the singular values below tau. */
bool plan_filter(factor *f, const sparse *a, double tau, bool tries_cholesky, workspace *work);
bool set_up_filter(pipeline *p, factor *planned, double tau);

/* For a rectangular A: LSMR, or the method of the options, with unit columns if A is tall or unit
 * rows if it is wide; and with the factors of their normal equations too, unless `planned` is NULL.
 */
bool plan_normal(factor *f, const pipeline *p, const sparse *a);
bool set_up_least_squares(pipeline *p, const sparse *a, factor *planned);

bool set_up_jacobi(pipeline *p, const sparse *a);

/* Whether A is like a discrete diffusion, which is what multigrid is for. */
bool is_diffusion_like(const sparse *a);
/* Fails if the hierarchy would take more than `most_bytes`. */
bool set_up_multigrid(pipeline *p, const sparse *a, double most_bytes);

#endif
