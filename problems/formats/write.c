/* Vectors, as the columns of a file. */
#include "problems/formats/formats.h"
#include "support/decimal.h"
#include "support/files.h"
#include "support/platform.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

struct output_format {
    const char *name;
    bool (*add)(const destination *to, const vectors *v, text *out, error *e);
};

static int64_t numbers_in(const vectors *v)
{
    return v->length * v->count * (v->is_complex ? 2 : 1);
}

static void add_number(text *out, double value, const char *after)
{
    char *end = decimal_write(text_reserve(out, DECIMAL_BYTES + 2), value);
    while (*after)
        *end++ = *after++;
    out->length = (size_t)(end - out->data);
}

static void add_banner(const destination *to, const char *layout, bool is_complex, text *out)
{
    text_printf(out, "%%%%MatrixMarket matrix %s %s general\n%% %s\n", layout,
                is_complex ? "complex" : "real", to->comment);
}

static bool add_market(const destination *to, const vectors *v, text *out, error *e)
{
    (void)e;
    add_banner(to, "array", v->is_complex, out);
    text_printf(out, "%" PRId64 " %" PRId64 "\n", v->length, v->count);
    text_reserve(out, (size_t)numbers_in(v) * DECIMAL_BYTES);
    for (int64_t k = 0; k < numbers_in(v); k++)
        add_number(out, v->value[k], v->is_complex && k % 2 == 0 ? " " : "\n");
    return true;
}

/* With j, which NumPy, Octave and MATLAB all take for the imaginary unit. */
static bool add_csv(const destination *to, const vectors *v, text *out, error *e)
{
    (void)e;
    text_add(out, to->is_unconverged ? format(out->memory, "# %s\n", to->comment) : "");
    for (int64_t i = 0; i < v->length; i++) {
        for (int64_t j = 0; j < v->count; j++) {
            const double *const entry = vector_at(v, j) + i * (v->is_complex ? 2 : 1);
            if (v->is_complex)
                add_number(out, entry[0], signbit(entry[1]) ? "" : "+");
            add_number(out, entry[v->is_complex],
                       &(j + 1 < v->count ? "j," : "j\n")[!v->is_complex]);
        }
    }
    return true;
}

/* One vector has one dimension. The header is Python, and so may end with a comment. */
static bool add_npy(const destination *to, const vectors *v, text *out, error *e)
{
    enum { START = 10, HEADER = 128 - START };
    (void)e;
    const char *const header = format(
        out->memory, "{'descr': '%c%s', 'fortran_order': True, 'shape': (%" PRId64 ",%s), }%s",
        HOST_IS_BIG_ENDIAN ? '>' : '<', v->is_complex ? "c16" : "f8", v->length,
        v->count == 1 ? "" : format(out->memory, " %" PRId64, v->count),
        to->is_unconverged ? " # " NOT_CONVERGED : "");
    text_append(out, (const unsigned char[START]){0x93, 'N', 'U', 'M', 'P', 'Y', 1, 0, HEADER, 0},
                START);
    text_printf(out, "%-*s\n", HEADER - 1, header);
    text_append(out, v->value, (size_t)numbers_in(v) * sizeof *v->value);
    return true;
}

enum { MAT_INT8 = 1, MAT_UINT16 = 4, MAT_INT32, MAT_UINT32, MAT_DOUBLE = 9, MAT_MATRIX = 14 };
enum { MAT_TEXT_CLASS = 4, MAT_SPARSE_CLASS, MAT_DOUBLE_CLASS, MAT_IS_COMPLEX = 0x800 };

/* Version 5, up to the data of one variable, whose name has up to four letters. `about` holds its
 * class, its room for nonzeros, its rows and its columns. */
static bool add_mat_head(const destination *to, const int64_t about[4], int64_t data_bytes,
                         text *out, error *e)
{
    enum { HEAD = 40 };
    if (data_bytes > INT32_MAX - HEAD)
        return fail(e, BAD_INPUT, "%s: a MAT-file holds at most 2 GB; use --format npy or mtx",
                    to->path);
    const uint16_t mark[] = {0x0100, 'M' << 8 | 'I'};
    const uint32_t head[] = {MAT_MATRIX,
                             HEAD + (uint32_t)data_bytes,
                             MAT_UINT32,
                             8,
                             (uint32_t)about[0],
                             (uint32_t)about[1],
                             MAT_INT32,
                             8,
                             (uint32_t)about[2],
                             (uint32_t)about[3],
                             (uint32_t)strlen(to->name) << 16 | MAT_INT8};
    char name[5] = "";
    snprintf(name, sizeof name, "%s", to->name);
    text_printf(out, "MATLAB 5.0 MAT-file, %-95.95s%8s", to->comment, "");
    text_append(out, mark, sizeof mark);
    text_append(out, head, sizeof head);
    text_append(out, name, 4);
    return true;
}

/* Each element is padded to a multiple of eight bytes. */
static void add_mat_element(text *out, uint32_t type, const void *data, int64_t bytes)
{
    text_append(out, (const uint32_t[]){type, (uint32_t)bytes}, 8);
    text_append(out, data, (size_t)bytes);
    text_append(out, (const char[8]){0}, (size_t)(-bytes & 7));
}

/* `load` does not show a file's header, so the comment is a variable of text too. */
static void add_mat_warning(const destination *to, text *out)
{
    static const char name[] = "NOT_CONVERGED";
    const uint32_t length = (uint32_t)strlen(to->comment);
    uint16_t *const letters = NEW(out->memory, uint16_t, length);
    text body = {out->memory};
    for (uint32_t i = 0; i < length; i++)
        letters[i] = (unsigned char)to->comment[i];
    add_mat_element(&body, MAT_UINT32, (const uint32_t[]){MAT_TEXT_CLASS, 0}, 8);
    add_mat_element(&body, MAT_INT32, (const uint32_t[]){1, length}, 8);
    add_mat_element(&body, MAT_INT8, name, sizeof name - 1);
    add_mat_element(&body, MAT_UINT16, letters, 2 * (int64_t)length);
    add_mat_element(out, MAT_MATRIX, body.data, (int64_t)body.length);
}

static bool add_mat(const destination *to, const vectors *v, text *out, error *e)
{
    const int parts = v->is_complex ? 2 : 1;
    const int64_t bytes = 8 * v->length * v->count;
    const int64_t about[] = {MAT_DOUBLE_CLASS | (v->is_complex ? MAT_IS_COMPLEX : 0), 0, v->length,
                             v->count};
    if (!add_mat_head(to, about, parts * (8 + bytes), out, e))
        return false;
    for (int part = 0; part < parts; part++) {
        text_append(out, (const uint32_t[]){MAT_DOUBLE, (uint32_t)bytes}, 8);
        for (int64_t k = part; k < numbers_in(v); k += parts)
            text_append(out, &v->value[k], sizeof *v->value);
    }
    if (to->is_unconverged)
        add_mat_warning(to, out);
    return true;
}

/* The rows of `m`, which is real, are the variable's columns. */
static bool add_sparse_mat(const destination *to, const rsmar_csr *m, text *out, error *e)
{
    const int64_t count = m->row_start[m->rows];
    const int64_t about[] = {MAT_SPARSE_CLASS, count, m->columns, m->rows};
    if (!add_mat_head(to, about, 8 * (3 + (count + 1) / 2 + (m->rows + 2) / 2 + count), out, e))
        return false;
    int32_t *const starts = NEW(out->memory, int32_t, m->rows + 1);
    for (int64_t j = 0; j <= m->rows; j++)
        starts[j] = (int32_t)m->row_start[j];
    add_mat_element(out, MAT_INT32, m->column, 4 * count);
    add_mat_element(out, MAT_INT32, starts, 4 * (m->rows + 1));
    add_mat_element(out, MAT_DOUBLE, m->value, 8 * count);
    return true;
}

static const output_format formats[] = {
    {"mtx", add_market}, {"npy", add_npy}, {"mat", add_mat}, {"csv", add_csv}};

const output_format *find_output_format(const char *name, const char *path, error *e)
{
    const char *const dot = strrchr(path, '.');
    const char *names[COUNT(formats)];
    for (size_t i = 0; i < COUNT(formats); i++) {
        if (same(name, names[i] = formats[i].name))
            return &formats[i];
        if (!name && i > 0 && dot && same(dot + 1, names[i]))
            warn("%s gets Matrix Market, whatever its name; did you mean to add --format %s?", path,
                 names[i]);
    }
    if (!name)
        return formats;
    error_set(e, BAD_INPUT, "--format: unknown format \"%s\"", name);
    suggest(e, "", names, COUNT(names));
    return NULL;
}

static bool deliver(const char *path, const text *contents, error *e)
{
    if (!same(path, "-"))
        return write_file(path, contents, e);
    return (fwrite(contents->data, 1, contents->length, stdout) == contents->length &&
            fflush(stdout) == 0) ||
           fail(e, UNAVAILABLE, "cannot write to standard output");
}

bool write_vectors(const destination *to, const vectors *v, error *e)
{
    SCOPED_POOL(memory);
    text contents = {&memory};
    return require_memory((double)numbers_in(v) * DECIMAL_BYTES, "writing the result", e) &&
           to->format->add(to, v, &contents, e) && deliver(to->path, &contents, e);
}

bool write_sparse_vectors(const destination *to, const matrix *rows, error *e)
{
    SCOPED_POOL(memory);
    const rsmar_csr *const m = &rows->csr;
    text out = {&memory};
    vectors v;
    if (to->stays_sparse && to->format->add == add_mat)
        return add_sparse_mat(to, m, &out, e) && deliver(to->path, &out, e);
    const bool is_full = m->rows > 0 && 2 * nonzeros(rows) > m->rows * m->columns;
    if (to->format != formats || (is_full && !to->stays_sparse))
        return rows_as_vectors(&memory, rows, &v, e) && write_vectors(to, &v, e);
    add_banner(to, "coordinate", rows->imaginary, &out);
    text_printf(&out, "%" PRId64 " %" PRId64 " %" PRId64 "\n", m->columns, m->rows, nonzeros(rows));
    for (int64_t j = 0; j < m->rows; j++) {
        for (int64_t k = m->row_start[j]; k < m->row_start[j + 1]; k++) {
            add_number(&out, m->column[k] + 1, " ");
            add_number(&out, (double)(j + 1), " ");
            add_number(&out, m->value[k], rows->imaginary ? " " : "\n");
            if (rows->imaginary)
                add_number(&out, rows->imaginary[k], "\n");
        }
    }
    return deliver(to->path, &out, e);
}
