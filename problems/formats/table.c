/* What the data of a table mean: vectors, a dense matrix or triplets. Each guess is told. */
#include "problems/formats/frame.h"
#include "problems/formats/parsers.h"

#include <inttypes.h>
#include <math.h>

static bool recognises(const text *contents)
{
    return contents->data[strspn(contents->data, " \t\n")];
}

typedef struct {
    double least; /* -1 if the first two columns cannot be indices */
    double greatest[2];
} indices;

static indices find_indices(const table_values *n)
{
    const bool has_width =
        n->columns == 3 || (!n->imaginary && (n->columns == 2 || n->columns == 4));
    indices found = {has_width ? (double)INFINITY : -1};
    for (int64_t k = 0; found.least >= 0 && k < 2 * n->rows; k++) {
        const double index = value_at(n, k / 2, k % 2);
        const bool is_real = !n->imaginary || n->imaginary[k / 2 * n->columns + k % 2] == 0;
        found.least = is_real && index == floor(index) && index >= 0 && index <= (double)MOST_ROWS
                          ? fmin(found.least, index)
                          : -1;
        found.greatest[k % 2] = fmax(found.greatest[k % 2], index);
    }
    return found;
}

/* Three long columns, of which the last two could be indices. */
static bool may_have_indices_last(const table_values *n)
{
    bool may = n->columns == 3 && n->rows > 3;
    for (int64_t k = 0; may && k < 2 * n->rows; k++) {
        const double index = value_at(n, k / 2, 1 + k % 2);
        may = index == floor(index) && index >= 0 && index <= (double)n->rows;
    }
    return may;
}

static bool guess_form(const table_values *n, const indices *found, const file_layout *l,
                       table_form *form, error *e)
{
    const char *const as_triplets = found->least == 0 ? "triplets-from-0" : "triplets-from-1";
    *form = DENSE;
    if (found->least >= 0 && n->columns == 2 && n->rows > 2)
        tell(l, as_triplets,
             "it was taken as a dense matrix of two columns, not as a list of edges");
    if (found->least < 0 && may_have_indices_last(n))
        tell(l, NULL, "it was taken as a dense matrix; triplets need their two indices first");
    if (found->least < 0 || n->columns == 2)
        return true;
    if (n->rows == n->columns)
        return fail(e, BAD_INPUT,
                    "%" PRId64
                    " rows of as many columns may be a dense matrix or triplets; give %s "
                    "or %s",
                    n->rows, option_for(l, "dense").text, as_triplets);
    if (found->least > 1)
        return fail(e, BAD_INPUT,
                    "it may be a dense matrix, or triplets that count from 0 or from 1; give %s, "
                    "triplets-from-0 or triplets-from-1",
                    option_for(l, "dense").text);
    if (value_at(n, 0, 0) == found->greatest[0] && value_at(n, 0, 1) == found->greatest[1] &&
        value_at(n, 0, 2) == (double)(n->rows - 1))
        return fail(e, BAD_INPUT,
                    "the first line looks like a size line; add the %%%%MatrixMarket banner above "
                    "it, or if it is an entry, give %s",
                    option_for(l, as_triplets).text);
    *form = found->least == 0 ? TRIPLETS_FROM_0 : TRIPLETS_FROM_1;
    tell(l, "dense",
         "it was taken as %striplets that count from %.0f (row, column, value), not as a dense "
         "matrix",
         n->columns == 4 ? "complex " : "", found->least);
    return true;
}

/* Two columns are the edges of a graph, whose matrix is square and has ones. A fourth column holds
 * imaginary parts. */
static bool take_triplets(pool *memory, const table_values *n, const indices *found, int64_t base,
                          triplets *t, error *e)
{
    const bool is_pattern = n->columns == 2;
    const double order = is_pattern ? fmax(found->greatest[0], found->greatest[1]) : 0;
    if (found->least < (double)base)
        return fail(e, BAD_INPUT,
                    "triplets need two to four columns, of which the first two hold whole numbers "
                    "from %" PRId64,
                    base);
    *t = (triplets){(int64_t)fmax(found->greatest[0], order) + 1 - base,
                    (int64_t)fmax(found->greatest[1], order) + 1 - base, .is_pattern = is_pattern,
                    .is_complex = n->imaginary || n->columns == 4};
    if (!triplets_reserve(memory, t, n->rows, e))
        return false;
    for (int64_t k = 0; k < n->rows; k++) {
        if (t->is_complex)
            t->imaginary[k] = n->imaginary ? n->imaginary[3 * k + 2] : value_at(n, k, 3);
        triplets_add(t, (int64_t)value_at(n, k, 0) - base, (int64_t)value_at(n, k, 1) - base,
                     is_pattern ? 1 : value_at(n, k, 2));
    }
    return true;
}

/* The first `skipped` columns of the matrix are zero. */
static bool take_all(pool *memory, const table_values *n, int64_t skipped, triplets *t, error *e)
{
    *t = (triplets){n->rows, skipped + n->columns, .is_complex = n->imaginary};
    if (!triplets_reserve(memory, t, n->rows * n->columns, e))
        return false;
    for (int64_t k = 0; k < n->rows * n->columns; k++) {
        if (n->imaginary)
            t->imaginary[t->count] = n->imaginary[k];
        if (n->real[k] != 0 || n->imaginary)
            triplets_add(t, k / n->columns, skipped + k % n->columns, n->real[k]);
    }
    return true;
}

/* A column that is chosen by its number counts the labels too, and may be one of them. */
static bool read_table(pool *memory, text *contents, const selection *wanted, table_values *n,
                       int64_t *skipped, error *e)
{
    SCOPED_POOL(scratch);
    frame f;
    if (!find_frame(&scratch, contents, wanted, &f, e))
        return false;
    *skipped = wanted->column > 0 && f.rows == wanted->length ? f.labels : 0;
    if (wanted->column > 0 && wanted->column <= *skipped) {
        *skipped = wanted->column - 1;
        f.column[0] += *skipped - f.labels;
        f.columns = 1;
    }
    return read_values(memory, &f, &wanted->layout, n, e);
}

static bool parse(pool *memory, text *contents, selection wanted, triplets *t, error *e)
{
    SCOPED_POOL(scratch);
    table_values n;
    int64_t skipped = 0;
    const bool is_matrix = wanted.role == THE_MATRIX;
    table_form form = (table_form)wanted.layout.form;
    if (!read_table(&scratch, contents, &wanted, &n, &skipped, e))
        return is_matrix ? fail_at(e, "no %%%%MatrixMarket banner, and not a table of numbers")
                         : false;
    const indices found = is_matrix || form > DENSE ? find_indices(&n) : (indices){-1};
    if (form == ANY_FORM && !guess_form(&n, &found, &wanted.layout, &form, e))
        return false;
    return form == DENSE ? take_all(memory, &n, skipped, t, e)
                         : take_triplets(memory, &n, &found, form == TRIPLETS_FROM_1, t, e);
}

const file_format table_format = {recognises, parse};
