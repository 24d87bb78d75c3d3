/* Systems whose Krylov iterates have the same norms as another's, in exact arithmetic. */
#ifndef PROBLEMS_EQUIVALENT_H
#define PROBLEMS_EQUIVALENT_H

#include "problems/matrix.h"

typedef struct {
    matrix a;
    const double *b;
    const double *solution; /* x0 + A^+ (b - A x0), or NULL if it has not been computed */
    const double *truth;    /* the x that made b, or NULL if that is not known */
    const double *x0;       /* NULL is zero */
    const int64_t *origin;  /* after a merge: the former number of each coordinate but the last */
} linear_system;

/* b - A x0. */
const double *initial_residual(pool *memory, const linear_system *s);
/* From the solution of the given system, which is zero on the coordinates that were merged. */
const double *merged_solution(pool *memory, const linear_system *merged, const double *given);

/* Coordinates whose row and column are both empty become one, which carries the norm of their part
 * of b. That is an orthogonal change of basis, since every Krylov vector is parallel to b there.
 * Merging only those where b is zero drops only zeros from sums, so a sequential sum keeps its
 * bits. */
typedef enum { MERGE_ALL, MERGE_WHERE_B_IS_ZERO } merging;
bool merge_empty_coordinates(pool *memory, linear_system *s, merging which, error *e);

/* Reorders the unknowns, and the equations alike, at random. Only the rounding changes. */
bool permute(pool *memory, linear_system *s, uint32_t seed, error *e);

#endif
