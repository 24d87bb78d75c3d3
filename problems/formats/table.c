/* What a table of numbers means: vectors, a dense matrix or triplets. Each guess is told. */
#include "problems/formats/cells.h"
#include "problems/formats/parsers.h"

#include <inttypes.h>
#include <math.h>

#define LAYOUT_FLAG "--layout (\"layout\" in a config)"

bool find_layout(const char *name, table_layout *found, error *e)
{
    static const char *const names[] = {"dense", "triplets-from-0", "triplets-from-1"};
    *found = ANY_LAYOUT;
    for (size_t i = 0; i < COUNT(names); i++)
        *found = same(name, names[i]) ? (table_layout)(DENSE + i) : *found;
    if (!name || *found != ANY_LAYOUT)
        return true;
    error_set(e, BAD_INPUT, "unknown layout \"%s\"", name);
    suggest(e, "", names, COUNT(names));
    return false;
}

static bool recognises(const text *contents)
{
    return contents->data[strspn(contents->data, " \t\n")];
}

/* The part of the table that is data. */
typedef struct {
    const cells *c;
    int64_t top, left, rows, columns;
} region;

static double at(const region *r, int64_t row, int64_t column)
{
    return cell_at(r->c, r->top + row, r->left + column);
}

static bool starts_with_numbering(const region *r)
{
    bool counts = r->columns > 1 && r->rows > 1 && (at(r, 0, 0) == 0 || at(r, 0, 0) == 1);
    for (int64_t i = 1; counts && i < r->rows; i++)
        counts = at(r, i, 0) == at(r, 0, 0) + (double)i;
    return counts;
}

static void leave_out_header(region *r, selection wanted)
{
    const int64_t expected = wanted.role == THE_MATRIX ? r->columns : wanted.length;
    if (r->c->header_fields > 0 || !r->c->starts_as_numbering || r->rows == 1)
        return;
    const bool may_be_entry = wanted.role == THE_MATRIX && r->columns == 3 &&
                              !r->c->rest_has_points && wanted.layout != DENSE;
    const bool is_header =
        !may_be_entry &&
        (r->rows == expected + 1 ||
         (wanted.role == THE_MATRIX && r->rows != expected && r->c->rest_has_points));
    if (is_header || r->rows == expected)
        warn("the first line of the table, \"0%s\", may be a header or data; by the number of rows "
             "it was taken as %s",
             r->columns > 1 ? ", 1, ..." : "", is_header ? "a header" : "data");
    r->top += is_header;
    r->rows -= is_header;
}

/* A column that is chosen by number counts the index too. */
static void leave_out_index(region *r, selection wanted)
{
    const bool may_be_index = r->c->header_fields > 0 && starts_with_numbering(r) &&
                              (wanted.role != THE_MATRIX || r->columns == r->rows + 1);
    const bool is_index = (r->c->has_unnamed_first && r->columns > 1) || may_be_index;
    if (is_index && wanted.column == 1)
        warn("column 1 of the table looks like an index");
    if (!is_index || wanted.column > 0)
        return;
    if (!r->c->has_unnamed_first)
        warn("the first column of the table numbers its rows, and was left out");
    r->left++;
    r->columns--;
}

/* The least index, or -1 if these cannot be triplets. Sets the greatest. */
static double find_indices(const region *r, double greatest[2])
{
    double least =
        r->columns == 3 || (r->columns == 4 && !r->c->is_complex) ? (double)INFINITY : -1;
    for (int64_t k = 0; least >= 0 && k < 2 * r->rows; k++) {
        const double index = at(r, k / 2, k % 2);
        least = index == floor(index) && index >= 0 && index <= (double)MOST_ROWS
                    ? fmin(least, index)
                    : -1;
        greatest[k % 2] = fmax(greatest[k % 2], index);
    }
    return least;
}

static bool guess_layout(const region *r, double least, const double greatest[2],
                         table_layout *layout, error *e)
{
    *layout = least < 0 ? DENSE : least == 0 ? TRIPLETS_FROM_0 : TRIPLETS_FROM_1;
    if (least < 0)
        return true;
    if (r->rows == r->columns)
        return fail(e, BAD_INPUT,
                    "%" PRId64 " rows of as many columns may be a dense matrix or triplets; say "
                    "which with " LAYOUT_FLAG,
                    r->rows);
    if (least > 1)
        return fail(e, BAD_INPUT,
                    "these triplets may count from 0 or from 1; say which with " LAYOUT_FLAG);
    if (at(r, 0, 0) == greatest[0] && at(r, 0, 1) == greatest[1] &&
        at(r, 0, 2) == (double)(r->rows - 1))
        return fail(e, BAD_INPUT,
                    "the first line looks like a size line; add the %%%%MatrixMarket banner above "
                    "it, or if it is an entry, say so with " LAYOUT_FLAG);
    if (greatest[0] != greatest[1] || least == 0)
        warn("the table was read as triplets that count from %.0f; " LAYOUT_FLAG
             " can say otherwise",
             least);
    return true;
}

static void add_cell(const region *r, int64_t row, int64_t column, int64_t i, int64_t j,
                     triplets *t)
{
    const double *const value = r->c->value + ((r->top + row) * r->c->columns + r->left + column) *
                                                  (r->c->is_complex ? 2 : 1);
    if (t->is_complex) /* a fourth column of triplets follows the third, as an imaginary part does
                        */
        t->imaginary[t->count] = value[1];
    triplets_add(t, i, j, value[0]);
}

static bool take_triplets(pool *memory, const region *r, int64_t base, const double greatest[2],
                          triplets *t, error *e)
{
    *t = (triplets){(int64_t)greatest[0] + 1 - base, (int64_t)greatest[1] + 1 - base,
                    .is_complex = r->c->is_complex || r->columns == 4};
    if (!triplets_reserve(memory, t, r->rows, e))
        return false;
    for (int64_t k = 0; k < r->rows; k++)
        add_cell(r, k, 2, (int64_t)at(r, k, 0) - base, (int64_t)at(r, k, 1) - base, t);
    return true;
}

static bool take_all(pool *memory, const region *r, triplets *t, error *e)
{
    *t = (triplets){r->rows, r->columns, .is_complex = r->c->is_complex};
    if (!triplets_reserve(memory, t, r->rows * r->columns, e))
        return false;
    for (int64_t i = 0; i < r->rows; i++)
        for (int64_t j = 0; j < r->columns; j++)
            if (at(r, i, j) != 0 || t->is_complex)
                add_cell(r, i, j, i, j, t);
    return true;
}

static bool parse(pool *memory, text *contents, selection wanted, triplets *t, error *e)
{
    cells c;
    const bool is_matrix = wanted.role == THE_MATRIX;
    if (!read_cells(memory, contents, is_matrix || wanted.column > 0, &c, e))
        return is_matrix ? fail_at(e, "no %%%%MatrixMarket banner, and not a table of numbers")
                         : false;
    region r = {&c, 0, 0, c.rows, c.columns};
    if (wanted.layout <= DENSE)
        leave_out_header(&r, wanted);
    leave_out_index(&r, wanted);
    double greatest[2] = {0, 0};
    const double least = is_matrix ? find_indices(&r, greatest) : -1;
    table_layout layout = wanted.layout;
    if (layout == ANY_LAYOUT && !guess_layout(&r, least, greatest, &layout, e))
        return false;
    const int64_t base = layout == TRIPLETS_FROM_1;
    if (layout != DENSE && least < (double)base)
        return fail(
            e, BAD_INPUT,
            "triplets need three or four columns, of which two hold whole numbers from %" PRId64,
            base);
    return layout == DENSE ? take_all(memory, &r, t, e)
                           : take_triplets(memory, &r, base, greatest, t, e);
}

const file_format table_format = {recognises, parse};
