/* Entries in any order, as readers and generators gather them. */
#ifndef PROBLEMS_TRIPLETS_H
#define PROBLEMS_TRIPLETS_H

#include "problems/matrix.h"

typedef struct {
    int64_t rows, columns, count;
    int32_t *row, *column;
    double *value, *imaginary;
    symmetry mirror; /* each entry off the diagonal stands for its mirror image too */
    bool is_pattern, is_complex;
} triplets;

/* Checks the limits, and makes room for `capacity` entries in the shape that *t already has. */
bool triplets_reserve(pool *memory, triplets *t, int64_t capacity, error *e);

static inline void triplets_add(triplets *t, int64_t row, int64_t column, double value)
{
    t->row[t->count] = (int32_t)row;
    t->column[t->count] = (int32_t)column;
    t->value[t->count++] = value;
}

/* Mirrors, sums repeated entries in their order, and drops zeros. */
bool matrix_assemble(pool *memory, const triplets *t, matrix *a, error *e);
/* Not conjugated. The two may be the same. */
bool matrix_transpose(pool *memory, const matrix *a, matrix *transposed, error *e);

#endif
