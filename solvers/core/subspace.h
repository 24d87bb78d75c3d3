/* A subspace, by an orthonormal basis. */
#ifndef RSMAR_SUBSPACE_H
#define RSMAR_SUBSPACE_H

#include "core/space.h"

/* It starts as zeros. */
typedef struct {
    int64_t count, capacity;
    double *vectors; /* a block */
} subspace;

/* Takes its part in z off each of the `count` vectors of the block v, which are at most
 * MOST_COLUMNS. Adds those parts to the block `removed`, unless that is NULL. */
void subspace_remove(const subspace *z, const space *s, int64_t count, double *v, double *removed);
/* Adds a block that is orthonormal, and orthogonal to z. Returns false after a fault. */
bool subspace_append(subspace *z, const space *s, arena *memory, int64_t count, const double *v);
/* Adds what is new in v. Returns the fraction of v that was, or 0 after a fault. */
double subspace_add(subspace *z, const space *s, arena *memory, const double *v);
/* Makes the basis orthonormal again, after its vectors have been changed. */
void subspace_restore(const subspace *z, const space *s);

#endif
