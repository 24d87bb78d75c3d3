#include "problems/matrix.h"

#include <cs.h>
#include <endian.h>
#include <inttypes.h>
#include <math.h>
#include <string.h>

bool triplets_reserve(pool *memory, triplets *t, int64_t capacity, error *e)
{
    enum { BYTES_PER_ENTRY = 24 + 2 * 16, BYTES_PER_ROW = 32 }; /* through to the assembled form */
    if (t->rows < 1 || t->columns < 1)
        return fail(e, BAD_INPUT, "a matrix needs at least one row and one column");
    if (t->rows > MOST_ROWS || t->columns > MOST_ROWS || capacity > MOST_ENTRIES)
        return refuse(e,
                      "%" PRId64 " x %" PRId64 " with %" PRId64
                      " entries is past the limit of %.0e rows or columns and %.0e entries",
                      t->rows, t->columns, capacity, (double)MOST_ROWS, (double)MOST_ENTRIES);
    if (t->mirror != GENERAL && t->rows != t->columns)
        return fail(e, BAD_INPUT, "a symmetric or skew-symmetric matrix must be square");
    capacity *= t->mirror == GENERAL ? 1 : 2;
    if (!require_memory(BYTES_PER_ENTRY * (double)capacity +
                            BYTES_PER_ROW * (double)(t->rows + t->columns),
                        "the matrix", e))
        return false;
    t->row = NEW(memory, int64_t, capacity);
    t->column = NEW(memory, int64_t, capacity);
    t->value = NEW(memory, double, capacity);
    return true;
}

static void add_mirror_images(triplets *t)
{
    const int64_t stored = t->count;
    const double sign = t->mirror == SYMMETRIC ? 1 : -1;
    for (int64_t k = 0; k < stored && t->mirror != GENERAL; k++)
        if (t->row[k] != t->column[k])
            triplets_add(t, t->column[k], t->row[k], sign * t->value[k]);
    t->mirror = GENERAL;
}

static void release(void *sparse)
{
    cs_dl_spfree(sparse);
}

bool matrix_assemble(pool *memory, triplets *t, matrix *a, error *e)
{
    add_mirror_images(t);
    const cs_dl entries = {t->count, t->rows, t->columns, t->column, t->row, t->value, t->count};
    cs_dl *const by_columns = cs_dl_compress(&entries);
    if (!by_columns || !cs_dl_dupl(by_columns))
        out_of_memory();
    const int64_t stored = by_columns->p[t->columns];
    const int64_t kept = cs_dl_dropzeros(by_columns);
    cs_dl *const by_rows = pool_adopt(memory, cs_dl_transpose(by_columns, 1), release);
    cs_dl_spfree(by_columns);

    int32_t *const column = NEW(memory, int32_t, kept);
    for (int64_t k = 0; k < kept; k++) {
        column[k] = (int32_t)by_rows->i[k];
        by_rows->x[k] = t->is_pattern ? copysign(1, by_rows->x[k]) : by_rows->x[k];
        if (!isfinite(by_rows->x[k]))
            return fail(e, BAD_INPUT, "column %" PRId32 " holds a NaN or an infinity",
                        column[k] + 1);
    }
    by_rows->i = cs_dl_free(by_rows->i);
    *a = (matrix){{t->rows, t->columns, by_rows->p, column, by_rows->x}, stored - kept};
    return true;
}

void matrix_multiply(const matrix *a, const double *x, double *y)
{
    const rsmar_csr *const m = &a->csr;
    for (int64_t i = 0; i < m->rows; i++) {
        double sum = 0;
        for (int64_t k = m->row_start[i]; k < m->row_start[i + 1]; k++)
            sum += m->value[k] * x[m->column[k]];
        y[i] = sum;
    }
}

void matrix_multiply_transpose(const matrix *a, const double *x, double *y)
{
    const rsmar_csr *const m = &a->csr;
    memset(y, 0, (size_t)m->columns * sizeof *y);
    for (int64_t i = 0; i < m->rows; i++)
        for (int64_t k = m->row_start[i]; k < m->row_start[i + 1]; k++)
            y[m->column[k]] += m->value[k] * x[i];
}

static double largest_magnitude(const double *x, int64_t n)
{
    double largest = 0;
    for (int64_t i = 0; i < n; i++)
        largest = fabs(x[i]) > largest ? fabs(x[i]) : largest;
    return largest;
}

double largest_entry(const matrix *a)
{
    return largest_magnitude(a->csr.value, nonzeros(a));
}

double vector_length(const double *x, int64_t n)
{
    const double largest = largest_magnitude(x, n);
    const double unit = largest > 0 ? ldexp(1, ilogb(largest)) : 1;
    double sum = 0;
    for (int64_t i = 0; i < n; i++)
        sum += (x[i] / unit) * (x[i] / unit);
    return unit * sqrt(sum);
}

int64_t empty_rows(const matrix *a)
{
    int64_t count = 0;
    for (int64_t i = 0; i < a->csr.rows; i++)
        count += a->csr.row_start[i] == a->csr.row_start[i + 1];
    return count;
}

static double entry_at(const rsmar_csr *m, int64_t row, int64_t column)
{
    int64_t low = m->row_start[row];
    for (int64_t high = m->row_start[row + 1]; low < high;) {
        const int64_t middle = low + (high - low) / 2;
        if (m->column[middle] == column)
            return m->value[middle];
        if (m->column[middle] < column)
            low = middle + 1;
        else
            high = middle;
    }
    return 0;
}

symmetry matrix_symmetry(const matrix *a)
{
    const rsmar_csr *const m = &a->csr;
    bool symmetric = is_square(a);
    bool skew = is_square(a);
    for (int64_t i = 0; i < m->rows && (symmetric || skew); i++) {
        for (int64_t k = m->row_start[i]; k < m->row_start[i + 1]; k++) {
            const double image = entry_at(m, m->column[k], i);
            symmetric &= image == m->value[k];
            skew &= image == -m->value[k];
        }
    }
    return symmetric ? SYMMETRIC : skew ? SKEW_SYMMETRIC : GENERAL;
}

static void hash_pair(struct sha256_ctx *state, uint64_t first, uint64_t second)
{
    const uint64_t words[] = {htole64(first), htole64(second)};
    sha256_update(state, sizeof words, (const uint8_t *)words);
}

digest matrix_fingerprint(const matrix *a)
{
    const rsmar_csr *const m = &a->csr;
    struct sha256_ctx state;
    sha256_init(&state);
    hash_pair(&state, (uint64_t)m->rows, (uint64_t)m->columns);
    for (int64_t i = 0; i < m->rows; i++) {
        for (int64_t k = m->row_start[i]; k < m->row_start[i + 1]; k++) {
            uint64_t bits = 0;
            memcpy(&bits, &m->value[k], sizeof bits);
            hash_pair(&state, (uint64_t)(i * m->columns + m->column[k]), bits);
        }
    }
    return digest_finish(&state);
}
