/* The ready-made operator for compressed sparse rows. */
#include "core/csr.h"

#include <math.h>
#include <omp.h>
#include <string.h>

enum { ENTRIES_PER_THREAD = 12000 };

static void multiply_rows(const rsmar_csr *a, int64_t first, int64_t last, const double *restrict x,
                          double *restrict y)
{
    const int64_t *const row_start = a->row_start;
    const int32_t *const column = a->column;
    const double *const value = a->value;
    for (int64_t i = first, p = row_start[first]; i < last; i++) {
        double sum = 0;
        for (const int64_t end = row_start[i + 1]; p < end; p++)
            sum += value[p] * x[column[p]];
        y[i] = sum;
    }
}

/* The first row of a share, when `shares` of them divide the entries and the rows evenly. */
static int64_t share_start(const rsmar_csr *a, int share, int shares)
{
    const int64_t work_before = (a->row_start[a->rows] + a->rows) * share / shares;
    int64_t low = 0;
    int64_t high = a->rows;
    while (low < high) {
        const int64_t middle = (low + high) / 2;
        if (a->row_start[middle] + middle < work_before)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

int csr_multiply(void *context, const double *x, double *y)
{
    const rsmar_csr *const a = context;
    const int64_t worthwhile = a->row_start[a->rows] / ENTRIES_PER_THREAD;
    const int shares = worthwhile < omp_get_max_threads() ? (int)worthwhile : omp_get_max_threads();
    if (shares < 2) {
        multiply_rows(a, 0, a->rows, x, y);
        return 0;
    }
#pragma omp parallel for schedule(static) num_threads(shares)
    for (int share = 0; share < shares; share++)
        multiply_rows(a, share_start(a, share, shares), share_start(a, share + 1, shares), x, y);
    return 0;
}

int csr_multiply_transpose(void *context, const double *x, double *y)
{
    const rsmar_csr *const a = context;
    memset(y, 0, (size_t)a->columns * sizeof *y);
    for (int64_t i = 0; i < a->rows; i++)
        csr_add_row(a, i, x[i], y);
    return 0;
}

static bool is_valid(const rsmar_csr *a)
{
    if (a->rows < 0 || a->columns < 0 || !a->row_start || a->row_start[0] != 0)
        return false;
    for (int64_t i = 0; i < a->rows; i++)
        if (a->row_start[i + 1] < a->row_start[i])
            return false;
    for (int64_t p = 0; p < a->row_start[a->rows]; p++)
        if (!a->column || !a->value || a->column[p] < 0 || a->column[p] >= a->columns ||
            !isfinite(a->value[p]))
            return false;
    return true;
}

rsmar_status rsmar_csr_operator(const rsmar_csr *matrix, rsmar_operator *a)
{
    if (!matrix || !a || !is_valid(matrix))
        return RSMAR_ERROR_ARGUMENT;
    *a = (rsmar_operator){.rows = matrix->rows,
                          .columns = matrix->columns,
                          .apply = csr_multiply,
                          .apply_transpose = csr_multiply_transpose,
                          .context = (void *)matrix};
    return RSMAR_OK;
}
