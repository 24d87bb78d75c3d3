/* The loss of orthogonality and the condition number of H in A V_k = V_(k+1) H, step by step.
 * It only reads the process that it follows, and does nothing that is not wanted. */
#ifndef RSMAR_DIAGNOSIS_H
#define RSMAR_DIAGNOSIS_H

#include "core/space.h"

/* Vectors in chunks, each of which is a column-major matrix. */
typedef struct {
    double **vector;
    int64_t count, stride, chunk_size;
} vector_list;

typedef struct {
    double defect;         /* ||I - V'V||_F^2, over the vectors up to this one */
    double largest, least; /* singular values of the columns up to this one */
} diagnosed_step;

typedef struct {
    rsmar_diagnostics *out;
    uint32_t wanted;
    const space *space;
    arena memory;
    int64_t capacity;
    diagnosed_step *step;

    int64_t measured; /* vectors */
    double *products;
    vector_list kept; /* copies, for a process that keeps none */

    int64_t order, band; /* of R in H = Q [R; 0]: its diagonals, or 0 for all */
    double *r, *column, *top_vector, *bottom_vector;
} diagnosis;

enum { TRIDIAGONAL_BAND = 3 };

/* `out` may be NULL. The caller frees its memory. */
diagnosis diagnosis_start(rsmar_diagnostics *out, const space *s, int64_t band);
/* In doubles, after k steps on n unknowns. */
double diagnosis_size(uint32_t wanted, double n, double k, bool has_basis);

/* The next column of R, down to its diagonal: all of it, or the entries in the band. */
void diagnosis_add_column(diagnosis *d, const double *entries);
/* Takes in those of the vectors that are new to it. */
void diagnosis_see_vectors(diagnosis *d, const vector_list *v);
/* The same for one vector, of which it keeps a copy with length 1. */
void diagnosis_keep_vector(diagnosis *d, const double *v, double norm);
/* Hands out the values of step k. */
void diagnosis_report(const diagnosis *d, int64_t k, double estimate);

#endif
