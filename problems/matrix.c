#include "problems/matrix.h"
#include "support/platform.h"

#include <math.h>
#include <string.h>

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

double *residual_of(pool *memory, const matrix *a, const double *b, const double *x)
{
    double *const r = NEW(memory, double, a->csr.rows);
    matrix_multiply(a, x, r);
    for (int64_t i = 0; i < a->csr.rows; i++)
        r[i] = b[i] - r[i];
    return r;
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

/* The real and the imaginary part. */
static void entry_at(const matrix *a, int64_t row, int64_t column, double entry[2])
{
    const rsmar_csr *const m = &a->csr;
    int64_t low = m->row_start[row];
    for (int64_t high = m->row_start[row + 1]; low < high;) {
        const int64_t middle = low + (high - low) / 2;
        if (m->column[middle] < column)
            low = middle + 1;
        else
            high = middle;
    }
    const bool is_there = low < m->row_start[row + 1] && m->column[low] == column;
    entry[0] = is_there ? m->value[low] : 0;
    entry[1] = is_there && a->imaginary ? a->imaginary[low] : 0;
}

symmetry matrix_symmetry(const matrix *a)
{
    const rsmar_csr *const m = &a->csr;
    bool symmetric = is_square(a);
    bool skew = symmetric;
    bool hermitian = symmetric;
    for (int64_t i = 0; i < m->rows && (symmetric || skew || hermitian); i++) {
        for (int64_t k = m->row_start[i]; k < m->row_start[i + 1]; k++) {
            const double imaginary = a->imaginary ? a->imaginary[k] : 0;
            double image[2];
            entry_at(a, m->column[k], i, image);
            symmetric &= image[0] == m->value[k] && image[1] == imaginary;
            skew &= image[0] == -m->value[k] && image[1] == -imaginary;
            hermitian &= image[0] == m->value[k] && image[1] == -imaginary;
        }
    }
    return symmetric ? SYMMETRIC : hermitian ? HERMITIAN : skew ? SKEW_SYMMETRIC : GENERAL;
}

static void hash_pair(struct sha256_ctx *state, uint64_t first, uint64_t second)
{
    const uint64_t words[] = {little_endian(first), little_endian(second)};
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
            if (a->imaginary) {
                memcpy(&bits, &a->imaginary[k], sizeof bits);
                hash_pair(&state, (uint64_t)(i * m->columns + m->column[k]), bits);
            }
        }
    }
    return digest_finish(&state);
}
