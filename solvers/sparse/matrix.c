#include "sparse/matrix.h"

#include "core/thresholds.h"

#include <string.h>

bool csr_new(arena *memory, int64_t rows, int64_t columns, int64_t entries, rsmar_csr *a,
             csr_arrays *arrays)
{
    *arrays = (csr_arrays){arena_zeros(memory, rows + 2, sizeof(int64_t)),
                           arena_reserve(memory, entries, sizeof(int32_t)),
                           arena_reserve(memory, entries, sizeof(double))};
    *a = (rsmar_csr){rows, columns, arrays->row_start, arrays->column, arrays->value};
    return all_well(memory->work) && arrays->row_start && arrays->column && arrays->value;
}

bool csr_copy(const rsmar_csr *a, arena *memory, rsmar_csr *copy)
{
    csr_arrays to;
    if (!csr_new(memory, a->rows, a->columns, csr_entries(a), copy, &to))
        return false;
    memcpy(to.row_start, a->row_start, (size_t)(a->rows + 1) * sizeof *to.row_start);
    memcpy(to.column, a->column, (size_t)csr_entries(a) * sizeof *to.column);
    memcpy(to.value, a->value, (size_t)csr_entries(a) * sizeof *to.value);
    return true;
}

int64_t csr_longest_row(const rsmar_csr *a)
{
    int64_t longest = 0;
    for (int64_t i = 0; i < a->rows; i++)
        longest = greatest(longest, a->row_start[i + 1] - a->row_start[i]);
    return longest;
}

double csr_row_size(const rsmar_csr *a, int64_t row, const double *weight)
{
    double size = 0;
    for (int64_t p = a->row_start[row]; p < a->row_start[row + 1]; p++)
        size = larger(size, fabs(a->value[p]) * (weight ? weight[a->column[p]] : 1));
    return size;
}

double csr_diagonal(const rsmar_csr *a, int64_t row)
{
    for (int64_t p = a->row_start[row]; p < a->row_start[row + 1] && a->column[p] <= row; p++)
        if (a->column[p] == row)
            return a->value[p];
    return 0;
}

bool csr_transpose(const rsmar_csr *a, double scale, arena *memory, rsmar_csr *t,
                   csr_arrays *arrays)
{
    if (!csr_new(memory, a->columns, a->rows, csr_entries(a), t, arrays))
        return false;
    int64_t *const next = arrays->row_start + 1;
    for (int64_t p = 0; p < csr_entries(a); p++)
        next[a->column[p] + 1]++;
    for (int64_t j = 1; j < a->columns; j++)
        next[j] += next[j - 1];
    for (int64_t i = 0; i < a->rows; i++) {
        for (int64_t p = a->row_start[i]; p < a->row_start[i + 1]; p++) {
            const int64_t place = next[a->column[p]]++;
            arrays->column[place] = (int32_t)i;
            arrays->value[place] = scale * a->value[p];
        }
    }
    return true;
}

/* Sums repeated entries and drops zeros, in sorted rows. */
static void compact(int64_t rows, const csr_arrays *a)
{
    int64_t kept = 0;
    for (int64_t i = 0, p = 0; i < rows; i++) {
        for (const int64_t end = a->row_start[i + 1]; p < end;) {
            const int32_t column = a->column[p];
            double sum = 0;
            for (; p < end && a->column[p] == column; p++)
                sum += a->value[p];
            a->column[kept] = column;
            a->value[kept] = sum;
            kept += sum != 0;
        }
        a->row_start[i + 1] = kept;
    }
}

static bool is_canonical(const rsmar_csr *a)
{
    bool canonical = true;
    for (int64_t i = 0; i < a->rows; i++)
        for (int64_t p = a->row_start[i]; p < a->row_start[i + 1]; p++)
            canonical &=
                a->value[p] != 0 && (p == a->row_start[i] || a->column[p - 1] < a->column[p]);
    return canonical;
}

/* Whether A is its own transpose, by a cursor in each row that meets the mirror images in turn. */
static bool is_own_transpose(const rsmar_csr *a, workspace *work)
{
    SCOPED_ARENA(memory, work);
    int64_t *const next =
        a->rows == a->columns ? arena_reserve(&memory, a->rows, sizeof *next) : NULL;
    if (!next)
        return false;
    memcpy(next, a->row_start, (size_t)a->rows * sizeof *next);
    for (int64_t i = 0; i < a->rows; i++) {
        for (int64_t p = a->row_start[i]; p < a->row_start[i + 1]; p++) {
            const int32_t j = a->column[p];
            const int64_t image = next[j]++;
            if (image == a->row_start[j + 1] || a->column[image] != i ||
                a->value[image] != a->value[p])
                return false;
        }
    }
    return true;
}

/* Compares row i of A with row i of A', of which either may lack an entry that is only noise. */
static void compare_row(sparse *a, int64_t i)
{
    const rsmar_csr *const m = &a->rows[RIGHT];
    const rsmar_csr *const t = &a->rows[LEFT];
    const double size = csr_row_size(m, i, NULL);
    int64_t p = m->row_start[i];
    int64_t q = t->row_start[i];
    while (p < m->row_start[i + 1] || q < t->row_start[i + 1]) {
        const int32_t in_m = p < m->row_start[i + 1] ? m->column[p] : INT32_MAX;
        const int32_t in_t = q < t->row_start[i + 1] ? t->column[q] : INT32_MAX;
        const double entry = in_m <= in_t ? m->value[p++] : 0;
        const double image = in_t <= in_m ? t->value[q++] : 0;
        a->is_symmetric &= fabs(entry - image) <= assembly_roundings * DBL_EPSILON * size;
        a->is_skew &= entry == -image;
    }
}

static bool shares_rows(const sparse *a)
{
    return a->rows[LEFT].value == a->rows[RIGHT].value;
}

static void classify(sparse *a)
{
    const int64_t n = a->rows[RIGHT].rows;
    a->is_symmetric = n == a->rows[RIGHT].columns;
    a->is_skew = a->is_symmetric && !shares_rows(a);
    for (int64_t i = 0; i < n && !shares_rows(a) && (a->is_symmetric || a->is_skew); i++)
        compare_row(a, i);
}

bool sparse_from_csr(const rsmar_csr *given, double scale, arena *memory, sparse *a)
{
    SCOPED_ARENA(scratch, memory->work);
    csr_arrays arrays;
    rsmar_csr by_columns;
    a->rows[RIGHT] = *given;
    if (scale != 1 || !is_canonical(given)) {
        if (!csr_transpose(given, scale, &scratch, &by_columns, &arrays))
            return false;
        compact(by_columns.rows, &arrays);
        if (!csr_transpose(&by_columns, 1, memory, &a->rows[RIGHT], &arrays))
            return false;
    }
    a->rows[LEFT] = a->rows[RIGHT];
    if (!is_own_transpose(&a->rows[RIGHT], memory->work) &&
        !csr_transpose(&a->rows[RIGHT], 1, memory, &a->rows[LEFT], &arrays))
        return false;
    classify(a);
    return true;
}

bool sparse_block(const sparse *a, const block *b, int32_t *const local[2], arena *memory,
                  sparse *part)
{
    for (side s = RIGHT; s <= (shares_rows(a) ? RIGHT : LEFT); s++) {
        const rsmar_csr *const m = &a->rows[s];
        const int32_t *const rows = b->index[opposite(s)];
        const int64_t count = b->count[opposite(s)];
        int64_t entries = 0;
        csr_arrays arrays;
        for (int64_t i = 0; i < count; i++)
            entries += m->row_start[rows[i] + 1] - m->row_start[rows[i]];
        if (!csr_new(memory, count, b->count[s], entries, &part->rows[s], &arrays))
            return false;
        for (int64_t i = 0, q = 0; i < count; arrays.row_start[++i] = q) {
            for (int64_t p = m->row_start[rows[i]]; p < m->row_start[rows[i] + 1]; p++, q++) {
                arrays.column[q] = local[s][m->column[p]];
                arrays.value[q] = m->value[p];
            }
        }
        part->rows[LEFT] = part->rows[s];
    }
    classify(part);
    return true;
}

static void multiply(void *context, side from, const double *x, double *y)
{
    (void)csr_multiply(&((sparse *)context)->rows[from], x, y);
}

void sparse_map(const sparse *a, workspace *work, linear_map *map)
{
    const rsmar_csr *const m = &a->rows[RIGHT];
    const rsmar_structure structure = a->is_symmetric         ? RSMAR_SYMMETRIC
                                      : a->is_skew            ? RSMAR_RANGE_SYMMETRIC
                                      : m->rows != m->columns ? RSMAR_NOT_RANGE_SYMMETRIC
                                                              : RSMAR_STRUCTURE_UNKNOWN;
    *map = (linear_map){multiply, (void *)a, .has_transpose = true, structure};
    map_start(map, work, m->rows, m->columns);
}
