#include "problems/triplets.h"

#include <inttypes.h>
#include <math.h>
#include <omp.h>
#include <stdlib.h>
#include <string.h>

enum { SHORT_ROW = 64, ENTRIES_PER_THREAD = 500000 };

bool triplets_reserve(pool *memory, triplets *t, int64_t capacity, error *e)
{
    if (t->rows < 1 || t->columns < 1)
        return fail(e, BAD_INPUT, "a matrix needs at least one row and one column");
    if (t->rows > MOST_ROWS || t->columns > MOST_ROWS || capacity > MOST_ENTRIES)
        return refuse(e,
                      "%" PRId64 " x %" PRId64 " with %" PRId64
                      " entries is past the limit of %.0e rows or columns and %.0e entries",
                      t->rows, t->columns, capacity, (double)MOST_ROWS, (double)MOST_ENTRIES);
    if (t->mirror != GENERAL && t->rows != t->columns)
        return fail(e, BAD_INPUT, "a symmetric or skew-symmetric matrix must be square");
    const double value_bytes = t->is_complex ? 16 : 8;
    const double assembled = (4 + value_bytes) * (t->mirror == GENERAL ? 1 : 2);
    if (!require_memory((8 + value_bytes + assembled) * (double)capacity +
                            32 * (double)(t->rows + t->columns),
                        "the matrix", e))
        return false;
    t->row = NEW(memory, int32_t, capacity);
    t->column = NEW(memory, int32_t, capacity);
    t->value = NEW(memory, double, capacity);
    t->imaginary = t->is_complex ? NEW(memory, double, capacity) : NULL;
    return true;
}

typedef struct {
    int64_t *start;
    int32_t *column;
    double *value, *imaginary;
} rows;

/* start[i + 1] is where row i goes on, and so ends up as the start of the next. */
static rows lay_out(pool *memory, const triplets *t)
{
    int64_t *const start = NEW(memory, int64_t, t->rows + 2);
    for (int64_t k = 0; k < t->count; k++)
        start[t->row[k] + 2]++;
    for (int64_t k = 0; t->mirror != GENERAL && k < t->count; k++)
        start[t->column[k] + 2] += t->row[k] != t->column[k];
    for (int64_t i = 2; i <= t->rows + 1; i++)
        start[i] += start[i - 1];
    const int64_t count = start[t->rows + 1];
    return (rows){start, NEW(memory, int32_t, count), NEW(memory, double, count),
                  t->is_complex ? NEW(memory, double, count) : NULL};
}

/* Fills rows [first, last) with the entries, or with their mirror images. Entries in no order miss
 * the cache twice each, so they go in batches, whose misses overlap. */
static void scatter(const triplets *t, bool images, int64_t first, int64_t last, const rows *r)
{
    enum { BATCH = 128 };
    const int32_t *const row = images ? t->column : t->row;
    const int32_t *const column = images ? t->row : t->column;
    const double sign = images && t->mirror == SKEW_SYMMETRIC ? -1 : 1;
    const double imaginary_sign = images && t->mirror == HERMITIAN ? -1 : sign;
    for (int64_t k = 0; k < t->count;) {
        int64_t from[BATCH];
        int64_t to[BATCH];
        int taken = 0;
        for (; k < t->count && taken < BATCH; k++) {
            from[taken] = k;
            taken += (row[k] >= first) & (row[k] < last) & !(images & (row[k] == column[k]));
        }
        for (int i = 0; i < taken; i++) {
            to[i] = r->start[row[from[i]] + 1]++;
            __builtin_prefetch(&r->column[to[i]], 1);
            __builtin_prefetch(&r->value[to[i]], 1);
        }
        for (int i = 0; i < taken; i++) {
            r->column[to[i]] = column[from[i]];
            r->value[to[i]] = sign * t->value[from[i]];
            if (r->imaginary && t->imaginary)
                r->imaginary[to[i]] = imaginary_sign * t->imaginary[from[i]];
        }
    }
}

typedef struct {
    int64_t place;
    int32_t column;
    double value, imaginary;
} entry;

static entry entry_of(const rows *r, int64_t k)
{
    return (entry){k, r->column[k], r->value[k], r->imaginary ? r->imaginary[k] : 0};
}

static void store(const rows *r, int64_t k, entry v)
{
    r->column[k] = v.column;
    r->value[k] = v.value;
    if (r->imaginary)
        r->imaginary[k] = v.imaginary;
}

static int by_column(const void *first, const void *second)
{
    const entry *const a = first;
    const entry *const b = second;
    if (a->column != b->column)
        return a->column < b->column ? -1 : 1;
    return (a->place > b->place) - (a->place < b->place);
}

static void sort_long_row(const rows *r, int64_t first, int64_t last)
{
    SCOPED_POOL(scratch);
    entry *const all = NEW(&scratch, entry, last - first);
    for (int64_t k = first; k < last; k++)
        all[k - first] = entry_of(r, k);
    qsort(all, (size_t)(last - first), sizeof *all, by_column);
    for (int64_t k = first; k < last; k++)
        store(r, k, all[k - first]);
}

static void sort_row(const rows *r, int64_t first, int64_t last)
{
    for (int64_t k = first + 1; k < last; k++) {
        if (r->column[k - 1] <= r->column[k])
            continue;
        if (last - first > SHORT_ROW) {
            sort_long_row(r, first, last);
            return;
        }
        const entry moving = entry_of(r, k);
        int64_t to = k;
        for (; to > first && r->column[to - 1] > moving.column; to--)
            store(r, to, entry_of(r, to - 1));
        store(r, to, moving);
    }
}

static void fill_sorted(const triplets *t, const rows *r)
{
#pragma omp parallel if (t->count >= 2 * (int64_t)ENTRIES_PER_THREAD)                              \
    num_threads(omp_get_max_threads() < 8 ? omp_get_max_threads() : 8)
    {
        const int64_t first = t->rows * omp_get_thread_num() / omp_get_num_threads();
        const int64_t last = t->rows * (omp_get_thread_num() + 1) / omp_get_num_threads();
        scatter(t, false, first, last, r);
        if (t->mirror != GENERAL)
            scatter(t, true, first, last, r);
#pragma omp barrier
        for (int64_t i = first; i < last; i++)
            sort_row(r, r->start[i], r->start[i + 1]);
    }
}

static bool merge_repeats(const triplets *t, const rows *r, matrix *a, error *e)
{
    int64_t kept = 0;
    for (int64_t i = 0, k = 0; i < t->rows; r->start[++i] = kept) {
        for (const int64_t end = r->start[i + 1]; k < end;) {
            entry sum = entry_of(r, k);
            for (k++; k < end && r->column[k] == sum.column; k++) {
                sum.value += r->value[k];
                sum.imaginary += entry_of(r, k).imaginary;
            }
            if (!isfinite(sum.value) || !isfinite(sum.imaginary))
                return fail(e, BAD_INPUT, "column %" PRId32 " holds a NaN or an infinity",
                            sum.column + 1);
            const bool is_zero = sum.value == 0 && sum.imaginary == 0;
            sum.value = t->is_pattern ? copysign(1, sum.value) : sum.value + 0; /* never -0 */
            sum.imaginary += 0;
            store(r, kept, sum);
            kept += !is_zero;
            a->stored_zeros += is_zero;
            a->imaginary = sum.imaginary != 0 ? r->imaginary : a->imaginary;
        }
    }
    return true;
}

bool matrix_assemble(pool *memory, const triplets *t, matrix *a, error *e)
{
    const rows r = lay_out(memory, t);
    fill_sorted(t, &r);
    *a = (matrix){{t->rows, t->columns, r.start, r.column, r.value}};
    return merge_repeats(t, &r, a, e);
}

bool matrix_transpose(pool *memory, const matrix *a, matrix *transposed, error *e)
{
    SCOPED_POOL(scratch);
    const rsmar_csr *const m = &a->csr;
    triplets t = {.rows = m->columns, .columns = m->rows, .is_complex = a->imaginary};
    if (!triplets_reserve(&scratch, &t, nonzeros(a), e))
        return false;
    for (int64_t i = 0; i < m->rows; i++)
        for (int64_t k = m->row_start[i]; k < m->row_start[i + 1]; k++)
            triplets_add(&t, m->column[k], i, m->value[k]);
    if (t.is_complex)
        memcpy(t.imaginary, a->imaginary, (size_t)t.count * sizeof *t.imaginary);
    return matrix_assemble(memory, &t, transposed, e);
}
