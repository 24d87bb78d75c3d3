#include "problems/formats/formats.h"

#include "support/decimal.h"
#include "support/files.h"

#include <inttypes.h>
#include <string.h>

/* Text pasted from a web page has no-break spaces. */
static void replace_no_break_spaces(text *contents)
{
    static const char no_break[] = "\xC2\xA0";
    char *out = strstr(contents->data, no_break);
    if (!out)
        return;
    for (const char *in = out; *in; in++)
        *out++ = (char)(starts_with(in, no_break) ? (in++, ' ') : *in);
    *out = '\0';
    contents->length = (size_t)(out - contents->data);
}

static bool parse_text(pool *memory, text *contents, selection wanted, triplets *t, error *e)
{
    if (!text_decode(contents, e))
        return false;
    replace_no_break_spaces(contents);
    const char *const start = contents->data + strspn(contents->data, " \t\n");
    if (!*start)
        return fail(e, BAD_INPUT, "the file is empty");
    if (is_matrix_market(start))
        return parse_matrix_market(memory, contents, t, e);
    if (is_rutherford_boeing(contents->data))
        return parse_rutherford_boeing(memory, contents, t, e);
    if (*start == '<')
        return fail(e, BAD_INPUT,
                    "this is an HTML or XML page, not a matrix; did a download fail?");
    if (wanted.role != THE_MATRIX)
        return parse_table(memory, contents, t, e);
    return fail(e, BAD_INPUT,
                "line 1: no %%%%MatrixMarket banner, and not a Rutherford-Boeing, Harwell-Boeing "
                "or MAT-file");
}

bool parse_matrix(pool *memory, text *bytes, selection wanted, matrix *a, error *e)
{
    SCOPED_POOL(scratch);
    triplets t = {0};
    const char *member = NULL;
    if (!unpack(bytes, wanted, &member, e))
        return false;
    if (wanted.role == BUNDLED_RHS && !member && !is_mat_file(bytes))
        return refuse(e, NO_BUNDLED_RHS);
    const bool parsed = is_mat_file(bytes) ? parse_mat_file(&scratch, bytes, wanted, &t, e)
                                           : parse_text(&scratch, bytes, wanted, &t, e);
    if (parsed && matrix_assemble(memory, &t, a, e))
        return true;
    return member ? fail_at(e, "%s", member) : false;
}

bool read_matrix(pool *memory, const char *path, selection wanted, matrix *a, error *e)
{
    SCOPED_POOL(scratch);
    text bytes = {&scratch};
    return read_file(path, MOST_FILE_BYTES, &bytes, e) &&
           (parse_matrix(memory, &bytes, wanted, a, e) || fail_at(e, "%s", path));
}

static bool check_shape(const rsmar_csr *m, selection wanted, int64_t length, error *e)
{
    if (m->rows != length) {
        error_set(e, BAD_INPUT,
                  "it is %" PRId64 " x %" PRId64
                  ", but the matrix calls for a vector of length %" PRId64,
                  m->rows, m->columns, length);
        if (m->rows == length + 1)
            error_append(e, "; is its first line a header that looks like a number?");
        return false;
    }
    if (wanted.column == 0 && m->columns > 1)
        return fail(
            e, BAD_INPUT, "it has %" PRId64 " columns; choose one with \"column\" or --column%s",
            m->columns, m->columns == 2 ? ", or if those are decimal commas, write points" : "");
    if (wanted.column > m->columns)
        return fail(e, BAD_INPUT, "it has no column %" PRId64 ", only %" PRId64, wanted.column,
                    m->columns);
    return true;
}

double *read_vector(pool *memory, const char *path, selection wanted, int64_t length, error *e)
{
    SCOPED_POOL(scratch);
    matrix a;
    if (!read_matrix(&scratch, path, wanted, &a, e))
        return NULL;
    const bool is_row = a.csr.rows == 1 && a.csr.columns == length && wanted.column <= 1;
    if (!is_row && !check_shape(&a.csr, wanted, length, e)) {
        error_set_place(e, "%s", path);
        return NULL;
    }
    double *const x = NEW(memory, double, length);
    double *const unit = NEW(&scratch, double, is_row ? 1 : a.csr.columns);
    unit[wanted.column > 0 ? wanted.column - 1 : 0] = 1;
    (is_row ? matrix_multiply_transpose : matrix_multiply)(&a, unit, x);
    return x;
}

bool read_vectors(pool *memory, const char *path, selection wanted, int64_t length, matrix *vectors,
                  error *e)
{
    if (!read_matrix(memory, path, wanted, vectors, e))
        return false;
    const rsmar_csr *const m = &vectors->csr;
    if (m->rows != length)
        return m->columns == length || check_shape(m, wanted, length, e) || fail_at(e, "%s", path);
    return matrix_transpose(memory, vectors, vectors, e);
}

bool write_vector(const char *path, const double *x, int64_t length, const char *comment, error *e)
{
    SCOPED_POOL(memory);
    text contents = {&memory};
    text_printf(&contents, "%%%%MatrixMarket matrix array real general\n%% %s\n%" PRId64 " 1\n",
                comment, length);
    char *out = text_reserve(&contents, (size_t)length * DECIMAL_BYTES);
    for (int64_t i = 0; i < length; i++) {
        out = decimal_write(out, x[i]);
        *out++ = '\n';
    }
    contents.length = (size_t)(out - contents.data);
    return write_file(path, &contents, e);
}
