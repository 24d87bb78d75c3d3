/* Vectors from whatever matrix a file holds. */
#include "problems/formats/formats.h"

#include <inttypes.h>

static bool wrong_length(const rsmar_csr *m, int64_t length, error *e)
{
    error_set(e, BAD_INPUT,
              "it is %" PRId64 " x %" PRId64
              ", but the matrix calls for a vector of length %" PRId64,
              m->rows, m->columns, length);
    if (m->rows == length + 1)
        error_append(e, "; is its first line a header that looks like a number?");
    return false;
}

bool read_sparse_vectors(pool *memory, const char *path, selection wanted, matrix *rows, error *e)
{
    if (!read_matrix(memory, path, wanted, rows, e))
        return false;
    const bool is_row = rows->csr.rows == 1 && rows->csr.columns == wanted.length;
    if (!is_row && rows->csr.rows == wanted.length && !matrix_transpose(memory, rows, rows, e))
        return false;
    if (rows->csr.columns != wanted.length)
        return wrong_length(&rows->csr, wanted.length, e) || fail_at(e, "%s", path);
    if (wanted.column > rows->csr.rows)
        return fail(e, BAD_INPUT, "%s: it has no column %" PRId64 ", only %" PRId64, path,
                    wanted.column, rows->csr.rows);
    if (wanted.column > 0) {
        rows->csr.row_start += wanted.column - 1;
        rows->csr.rows = 1;
    }
    return true;
}

bool rows_as_vectors(pool *memory, const matrix *rows, vectors *v, error *e)
{
    const rsmar_csr *const m = &rows->csr;
    const int64_t parts = rows->imaginary ? 2 : 1;
    if (!require_memory(8.0 * (double)(parts * m->rows) * (double)m->columns, "the vectors", e))
        return false;
    *v = (vectors){m->columns, m->rows, NEW(memory, double, parts * m->rows * m->columns),
                   rows->imaginary};
    for (int64_t i = 0; i < m->rows; i++) {
        for (int64_t k = m->row_start[i]; k < m->row_start[i + 1]; k++) {
            vector_at(v, i)[parts * m->column[k]] = m->value[k];
            if (rows->imaginary)
                vector_at(v, i)[parts * m->column[k] + 1] = rows->imaginary[k];
        }
    }
    return true;
}

bool read_vectors(pool *memory, const char *path, selection wanted, vectors *v, error *e)
{
    SCOPED_POOL(scratch);
    matrix rows;
    return read_sparse_vectors(&scratch, path, wanted, &rows, e) &&
           rows_as_vectors(memory, &rows, v, e);
}

double *read_vector(pool *memory, const char *path, selection wanted, int64_t length, error *e)
{
    vectors v;
    wanted.length = length;
    if (!read_vectors(memory, path, wanted, &v, e))
        return NULL;
    if (v.is_complex)
        (void)refuse(e, "%s: it is complex, and experiments are real", path);
    else if (v.count > 1)
        error_set(e, BAD_INPUT, "%s: it has %" PRId64 " columns; choose one with \"column\"", path,
                  v.count);
    return v.is_complex || v.count > 1 ? NULL : v.value;
}

void make_complex(pool *memory, vectors *v)
{
    if (v->is_complex || !v->value)
        return;
    double *const pairs = NEW(memory, double, 2 * v->length * v->count);
    for (int64_t k = 0; k < v->length * v->count; k++)
        pairs[2 * k] = v->value[k];
    v->value = pairs;
    v->is_complex = true;
}
