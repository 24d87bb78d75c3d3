/* NumPy's format for one array (NEP 1). */
#ifndef PROBLEMS_NPY_H
#define PROBLEMS_NPY_H

#include "problems/formats/arrays.h"

enum { MOST_DIMENSIONS = 8 };

typedef struct {
    int dimensions;
    int64_t shape[MOST_DIMENSIONS];
    bool by_rows;
    const char *other; /* what it is, if not numbers */
    values numbers;
    cursor data;
} npy;

bool npy_open(cursor bytes, npy *a, error *e);
/* NULL, and the shape, if it is a number, a vector or a matrix; else what it is. */
const char *npy_as_matrix(const npy *a, int64_t *rows, int64_t *columns);

#endif
