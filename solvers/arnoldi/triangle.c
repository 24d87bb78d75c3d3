#include "arnoldi/triangle.h"

#include "core/blas.h"
#include "core/scalars.h"

#include <cblas.h>
#include <string.h>

enum { COLUMNS_PER_TASK = 32, ROWS_FOR_THREADS = 128 };

void triangle_reserve(triangle *r, arena *memory, int64_t order)
{
    while (r->tiles * TILE < order) {
        r->tile = arena_grow(memory, r->tile, r->tiles, r->tiles + 1, sizeof *r->tile);
        double *const tile = arena_reserve(memory, (r->tiles + 1) * TILE * TILE, sizeof *tile);
        if (memory->work->noted != FAULT_NONE)
            return;
        r->tile[r->tiles++] = tile;
    }
}

void triangle_append(triangle *r, const double *column)
{
    memcpy(triangle_column(r, r->order), column, (size_t)(r->order + 1) * sizeof *column);
    r->order++;
}

/* Our own loop, not the BLAS: stopping decisions rest on it, and must not vary by processor. */
static void solve_one(const triangle *r, double *restrict y, int64_t rows)
{
    for (int64_t j = rows - 1; j >= 0; j--) {
        const double *const column = triangle_column(r, j);
        const double solved = y[j] /= column[j];
        for (int64_t i = 0; i < j; i++)
            y[i] -= solved * column[i];
    }
}

static void solve_several(const triangle *r, double *y, int64_t rows, int columns, int stride)
{
    for (int64_t tile = (rows - 1) / TILE; tile >= 0; tile--) {
        const int above = (int)(tile * TILE);
        const int width = (int)least(TILE, rows - above);
        cblas_dtrsm(CblasColMajor, CblasLeft, CblasUpper, CblasNoTrans, CblasNonUnit, width,
                    columns, 1, r->tile[tile] + above, above + TILE, y + above, stride);
        if (above > 0)
            cblas_dgemm(CblasColMajor, CblasNoTrans, CblasNoTrans, above, columns, width, -1,
                        r->tile[tile], above + TILE, y + above, stride, 1, y, stride);
    }
}

void triangle_solve(const triangle *r, const staircase *y)
{
    if (y->columns == 1) {
        solve_one(r, y->entries, y->rows);
        return;
    }
#pragma omp parallel for schedule(static) if (y->rows >= ROWS_FOR_THREADS)
    for (int64_t j = 0; j < y->columns; j += COLUMNS_PER_TASK) {
        const int threads = blas_enter();
        solve_several(r, y->entries + j * y->stride, y->rows,
                      (int)least(COLUMNS_PER_TASK, y->columns - j), (int)y->stride);
        blas_leave(threads);
    }
}

void triangle_solve_transposed(const triangle *r, double *s, int64_t order)
{
    for (int64_t j = 0; j < order; j++) {
        const double *const column = triangle_column(r, j);
        double rest = s[j];
        for (int64_t i = 0; i < j; i++)
            rest -= column[i] * s[i];
        s[j] = rest / column[j];
    }
}

void triangle_multiply(const triangle *r, double *restrict s, int64_t order)
{
    for (int64_t j = 0; j < order; j++) {
        const double *const column = triangle_column(r, j);
        const double factor = s[j];
        for (int64_t i = 0; i < j; i++)
            s[i] += factor * column[i];
        s[j] = factor * column[j];
    }
}
