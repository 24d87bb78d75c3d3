/* An upper triangular matrix that grows by columns, stored in tiles that the BLAS can use. */
#ifndef RSMAR_TRIANGLE_H
#define RSMAR_TRIANGLE_H

#include "core/workspace.h"

enum { TILE = 64 };

typedef struct {
    int64_t order, tiles;
    double **tile; /* tile i holds columns [i TILE, (i + 1) TILE), each (i + 1) TILE long */
} triangle;

/* The coefficients of consecutive iterates, a column each, zero below each iterate's last. */
typedef struct {
    double *entries;
    int64_t rows, columns, stride;
} staircase;

static inline double *triangle_column(const triangle *r, int64_t j)
{
    return r->tile[j / TILE] + j % TILE * (j / TILE + 1) * TILE;
}

void triangle_reserve(triangle *r, arena *memory, int64_t order);
void triangle_append(triangle *r, const double *column);

/* Y = R^-1 Y, with as much of R as Y has rows. */
void triangle_solve(const triangle *r, const staircase *y);
/* s = R'^-1 s, for the first `order` entries. */
void triangle_solve_transposed(const triangle *r, double *s, int64_t order);
/* s = R s, for the first `order` entries. */
void triangle_multiply(const triangle *r, double *s, int64_t order);

#endif
