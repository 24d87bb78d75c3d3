/* One level of classical algebraic multigrid (Ruge and Stuben 1987). Both return false for lack of
 * memory. Rows need not be sorted. */
#ifndef RSMAR_COARSEN_H
#define RSMAR_COARSEN_H

#include "sparse/matrix.h"

/* Chooses the coarse unknowns, and the P that interpolates from them. */
bool find_interpolation(const rsmar_csr *a, const double *diagonal, arena *memory, rsmar_csr *p);
/* P' A P, with the entries of each row that are left of the diagonal first, and then the
 * diagonal's. Also fails if it would have more than `most_entries`. */
bool galerkin_product(const rsmar_csr *a, const rsmar_csr *p, int64_t most_entries, arena *memory,
                      rsmar_csr *coarse);

#endif
