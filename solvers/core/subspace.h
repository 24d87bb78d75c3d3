/* A subspace, by an orthonormal basis. It starts as zeros. */
#ifndef RSMAR_SUBSPACE_H
#define RSMAR_SUBSPACE_H

#include "core/space.h"

typedef struct {
    int64_t count, capacity;
    double **vector;
} subspace;

/* Takes its part in z off v, and adds that part to `removed` unless that is NULL. */
void subspace_remove(const subspace *z, const space *s, double *v, double *removed);
/* Adds what is new in v. Returns the share of v that was, or 0 after a fault. */
double subspace_add(subspace *z, const space *s, arena *memory, const double *v);
/* Makes the basis orthonormal again, after its vectors have been changed. */
void subspace_restore(const subspace *z, const space *s);

#endif
