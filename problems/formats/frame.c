/* The first row and the first column are judged together, since each is evidence on the other. */
#include "problems/formats/frame.h"

#include "problems/formats/series.h"

#include <inttypes.h>
#include <string.h>
#include <strings.h>

typedef struct {
    frame *f;
    const selection *wanted;
    const file_layout *said;
    int64_t left, right; /* the columns in which the data's rows have anything */
    bool is_matrix;
} survey;

static int64_t line_of(const survey *s, int64_t row)
{
    return s->f->g.rows[row].line;
}

static series row_from(const survey *s, int64_t row, int64_t column)
{
    return survey_row(&s->f->g, row, column);
}

static series column_from(const survey *s, int64_t row, int64_t column)
{
    return survey_column(&s->f->g, row, column);
}

/* ---- Rows and columns that hold nothing */

static bool is_rule(const grid *g, int64_t row)
{
    const char *const cell = cell_at(g, row, 0);
    return g->rows[row].count == 1 && *cell == '#' && !cell[strspn(cell, "#")];
}

/* A line of # signs is a comment, unless a column of numbers is too short without it. */
static void drop_empty_rows(survey *s)
{
    grid *const g = &s->f->g;
    const bool keeps_rules = g->row_count > 0 && g->rows[g->row_count - 1].count == 1 &&
                             column_from(s, 0, 0).of_kind[NUMBER] < s->wanted->length;
    int64_t kept = 0;
    int64_t first_empty = 0;
    for (int64_t i = 0; i < g->row_count; i++) {
        const bool is_empty = g->rows[i].count > 1 && filled_width(g, i) == 0;
        first_empty = is_empty && !first_empty ? g->rows[i].line : first_empty;
        if (!is_empty && (keeps_rules || !is_rule(g, i)))
            g->rows[kept++] = g->rows[i];
    }
    g->row_count = kept;
    if (first_empty)
        tell(s->said, NULL, "rows of empty cells were left out, the first on line %" PRId64,
             first_empty);
}

static bool is_empty_column(const survey *s, int64_t top, int64_t column)
{
    for (int64_t i = top; i < s->f->g.row_count; i++)
        if (*cell_at(&s->f->g, i, column))
            return false;
    return true;
}

static void find_margins(survey *s, int64_t top)
{
    s->left = s->right = 0;
    for (int64_t i = top; i < s->f->g.row_count; i++)
        s->right = filled_width(&s->f->g, i) > s->right ? filled_width(&s->f->g, i) : s->right;
    while (s->left < s->right && is_empty_column(s, top, s->left))
        s->left++;
}

/* ---- The header */

static bool is_wordy(const series *row)
{
    const int64_t numbers = row->of_kind[NUMBER] + row->of_kind[MISSING];
    return row->of_kind[WORD] > 0 && row->of_kind[WORD] + row->of_kind[BOTCHED] > numbers;
}

/* A column of labels in words, from row `top` down. */
static bool has_words_at(const survey *s, int64_t top, int64_t column)
{
    const series labels = column_from(s, top, column);
    return column + 1 < s->right && labels.count > 0 && labels.of_kind[NUMBER] == 0 &&
           2 * (labels.of_kind[WORD] + labels.of_kind[BOTCHED]) >= labels.count;
}

/* Whether the header's last cells are the first column again, as a square matrix has them. */
static bool repeats_labels(const survey *s, int64_t header)
{
    const grid *const g = &s->f->g;
    const int64_t rows = g->row_count - header - 1;
    const int64_t first = filled_width(g, header) - rows;
    bool repeats = rows > 1 && rows + 1 == s->right - s->left && first >= 0;
    for (int64_t i = 0; repeats && i < rows; i++)
        repeats = same(cell_at(g, header, first + i), cell_at(g, header + 1 + i, s->left));
    return repeats;
}

/* Whether the table has the shape that is called for, or that most matrices have. */
static bool fits(const survey *s, int64_t rows, int64_t columns)
{
    return s->is_matrix ? rows == columns
                        : rows == s->wanted->length || (rows == 1 && columns == s->wanted->length);
}

/* The last column shows how the program that wrote the table writes a value. */
static bool differs_from_values(const survey *s, const series *names, int64_t top)
{
    const series values = column_from(s, top, s->right - 1);
    return names->whole == names->count && values.count > 0 &&
           (values.whole == 0 || (names->quoted == names->count && values.quoted == 0));
}

static bool may_be_triplets(const survey *s, int64_t top)
{
    const int64_t columns = s->right - s->left;
    return s->is_matrix && s->said->form != DENSE && (columns == 3 || columns == 4) &&
           column_from(s, top, s->left).whole == s->f->g.row_count - top &&
           column_from(s, top, s->left + 1).whole == s->f->g.row_count - top;
}

typedef enum { DATA, PERHAPS_DATA, PERHAPS_HEADER, HEADER } finding;

/* For a first row of numbers beside a corner that is none: above labels, it may name the columns.
 */
static finding judge_beside_corner(const survey *s, int64_t row, cell_kind corner)
{
    const series names = row_from(s, row, s->left + 1);
    const series labels = column_from(s, row + 1, s->left);
    const int64_t rows = labels.count;
    if (corner == MISSING || names.of_kind[NUMBER] < names.count)
        return corner == WORD && names.count == 1 && names.of_kind[MISSING] == 0 ? HEADER : DATA;
    if (repeats_labels(s, row))
        return PERHAPS_HEADER;
    if (corner != EMPTY && has_words_at(s, row + 1, s->left)) {
        const bool is_extra =
            fits(s, rows, names.count) ||
            (!fits(s, rows + 1, names.count) && differs_from_values(s, &names, row + 1));
        return names.counts_from == 0 && is_extra ? PERHAPS_HEADER : PERHAPS_DATA;
    }
    const bool are_names = names.whole == names.count && names.are_distinct;
    if (corner == EMPTY)
        return has_words_at(s, row + 1, s->left) || names.counts_from == 0 ||
                       (are_names && labels.whole == rows && labels.are_distinct)
                   ? PERHAPS_HEADER
                   : DATA;
    return corner == WORD && (names.count == 1 || names.counts_from == 0 ||
                              (are_names && labels.counts_from >= 0 && rows > 1))
               ? PERHAPS_HEADER
               : DATA;
}

/* For a first row of numbers alone. pandas names columns 0, 1, 2, and R quotes any name. */
static finding judge_numbers(const survey *s, int64_t row)
{
    const series names = row_from(s, row, s->left);
    const series labels = column_from(s, row + 1, s->left);
    const int64_t columns = s->right - s->left;
    const bool stands_out = differs_from_values(s, &names, row + 1) && names.are_distinct;
    const bool is_named = names.counts_from == 0 || (stands_out && names.quoted == names.count);
    if (names.count + 1 == columns)
        return is_named || repeats_labels(s, row) || labels.of_kind[NUMBER] == 0 ||
                       (names.counts_from >= 0 && labels.counts_from >= 0)
                   ? PERHAPS_HEADER
                   : DATA;
    if (names.count != columns || (may_be_triplets(s, row) && !(is_named && stands_out)))
        return DATA;
    if (is_named && !fits(s, labels.count + 1, columns) &&
        (fits(s, labels.count, columns) || (s->is_matrix && stands_out)))
        return PERHAPS_HEADER;
    return is_named || (s->is_matrix && columns > 1 &&
                        (stands_out || (names.counts_from == 1 && labels.count == columns)))
               ? PERHAPS_DATA
               : DATA;
}

/* A row that is mostly numbers is a header only where the rest of the table shows them as names. */
static finding judge_row(const survey *s, int64_t row)
{
    const series whole = row_from(s, row, 0);
    const cell_kind corner = kind_of_cell(cell_at(&s->f->g, row, s->left));
    if (is_wordy(&whole))
        return HEADER;
    return corner == NUMBER ? judge_numbers(s, row) : judge_beside_corner(s, row, corner);
}

/* Titles may stand above the header. Returns the first row of data. */
static int64_t find_top(survey *s)
{
    const grid *const g = &s->f->g;
    int64_t top = 0;
    if (s->said->header == SAID_NO)
        return 0;
    for (; top + 1 < g->row_count; top++) {
        const series row = row_from(s, top, 0);
        const series next = row_from(s, top + 1, 0);
        if (top > 0 && filled_width(g, top) == 0 && is_wordy(&next)) /* a gap under a title */
            continue;
        if (!is_wordy(&row) || (top > 0 && has_words_at(s, top + 1, s->left) &&
                                row.of_kind[NUMBER] + row.of_kind[MISSING] > 0))
            break;
    }
    if (top > 0 && s->said->header == NOT_SAID)
        tell(s->said, NULL, "line %" PRId64 " was left out as a header%s", line_of(s, top - 1),
             top > 1 ? ", with the titles above it" : "");
    if (top + 1 >= g->row_count || (top > 0 && filled_width(g, top - 1) > 1))
        return top;
    find_margins(s, top + 1);
    if (s->said->header == SAID_YES)
        return top > 0 ? top : 1;
    const finding found = judge_row(s, top);
    if (top > 0 && s->right - s->left <= 2 && found != HEADER &&
        *cell_at(g, top, s->left)) /* the row above is the header */
        return top;
    if (found != DATA)
        tell(s->said,
             found == HEADER         ? NULL
             : found == PERHAPS_DATA ? "header"
                                     : "no-header",
             "line %" PRId64 " was taken as %s", line_of(s, top),
             found == PERHAPS_DATA ? "data, not as a header" : "a header, and left out");
    return top + (found >= PERHAPS_HEADER);
}

/* ---- The labels */

static bool names_an_index(const char *heading)
{
    static const char *const names[] = {"",   "index", "idx",  "id",    "node", "row",
                                        "no", "nr",    "name", "label", "key",  "Unnamed: 0"};
    for (size_t i = 0; i < COUNT(names); i++)
        if (strcasecmp(heading, names[i]) == 0)
            return true;
    return false;
}

/* For a first column that holds numbers. The finding's "header" stands for labels. */
static finding judge_first_column(const survey *s, int64_t top)
{
    const grid *const g = &s->f->g;
    const series labels = column_from(s, top, s->left);
    const int64_t rows = labels.count;
    const int64_t columns = s->right - s->left;
    const int64_t names = top > 0 ? filled_width(g, top - 1) - s->left : 0;
    const char *const heading = names == columns ? cell_at(g, top - 1, s->left) : "?";
    const bool are_names = labels.whole == rows && labels.are_distinct;
    if (columns < 2 || (!s->is_matrix && rows == 1 && columns == s->wanted->length))
        return DATA;
    if (!*heading || (top > 0 && repeats_labels(s, top - 1)) ||
        (labels.quoted == rows && column_from(s, top, s->right - 1).quoted == 0 &&
         (are_names || names + 1 == columns)))
        return PERHAPS_HEADER;
    if (top > 0 && names + 1 == columns) /* R leaves the corner out */
        return labels.of_kind[NUMBER] < rows || (labels.counts_from >= 0 && rows > 1) ||
                       (are_names && !(s->is_matrix && rows == columns))
                   ? PERHAPS_HEADER
                   : PERHAPS_DATA;
    if (!are_names || (columns == 3 && may_be_triplets(s, top)))
        return DATA;
    const bool counts = labels.counts_from >= 0 && rows > 1;
    if (top > 0 && (names_an_index(heading) || (counts && (!s->is_matrix || columns == rows + 1))))
        return PERHAPS_HEADER;
    return top > 0 || counts || (rows > 1 && differs_from_values(s, &labels, top)) ? PERHAPS_DATA
                                                                                   : DATA;
}

static int64_t count_labels(const survey *s, int64_t top)
{
    int64_t count = 0;
    if (s->said->labels == SAID_NO)
        return 0;
    while (has_words_at(s, top, s->left + count))
        count++;
    if (s->said->labels == SAID_YES)
        return count > 0 ? count : s->right - s->left > 1;
    if (count > 0) {
        tell(s->said, NULL, "its row labels, such as \"%.40s\", were left out",
             cell_at(&s->f->g, top, s->left));
        return count;
    }
    const finding found = judge_first_column(s, top);
    if (s->wanted->column > 0) {
        if (found == PERHAPS_HEADER && s->wanted->column == 1)
            tell(s->said, NULL, "column 1 looks like an index");
    } else if (found != DATA) {
        tell(s->said, found == PERHAPS_DATA ? "labels" : "no-labels",
             "its first column was taken as %s",
             found == PERHAPS_DATA ? "data, not as row labels" : "row labels, and left out");
    }
    return found == PERHAPS_HEADER;
}

/* ---- The frame */

/* Between tabs, a column with nothing in it is padding. Between commas it is missing values. */
static void list_columns(pool *memory, survey *s, int64_t first)
{
    frame *const f = s->f;
    const int64_t written = f->g.rows[f->top].count;
    int64_t first_empty = s->left > 0 ? 1 : written > s->right ? s->right + 1 : 0;
    for (int64_t j = first; j < s->right; j++) {
        if (f->g.separator == '\t' && is_empty_column(s, 0, j))
            first_empty = first_empty ? first_empty : j + 1;
        else
            *APPEND(memory, f->column, f->columns) = j;
    }
    if (first_empty)
        tell(s->said, NULL, "columns with no value were left out, the first being column %" PRId64,
             first_empty);
}

bool find_frame(pool *memory, text *contents, const selection *wanted, frame *f, error *e)
{
    survey s = {f, wanted, &wanted->layout, .is_matrix = wanted->role == THE_MATRIX};
    *f = (frame){0};
    if (!split_cells(memory, contents, wanted, &f->g, e))
        return false;
    drop_empty_rows(&s);
    find_margins(&s, 0);
    if (s.right > 0) {
        f->top = find_top(&s);
        f->rows = f->g.row_count - f->top;
        find_margins(&s, f->top);
        f->labels = count_labels(&s, f->top);
        list_columns(memory, &s, s.left + f->labels);
    }
    return f->columns > 0 || fail(e, BAD_INPUT, "the file holds no numbers");
}
