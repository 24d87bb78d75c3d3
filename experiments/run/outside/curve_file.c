/* A table: its header is found first, then what each column is, and then its numbers are read. */
#include "experiments/run/outside/curve_file.h"

#include "problems/formats/cells.h"

#include <ctype.h>
#include <inttypes.h>
#include <math.h>
#include <string.h>
#include <strings.h>

typedef struct {
    pool *memory;
    const curve_request *asked;
    grid g;
    int64_t top, rows, columns; /* of the data, after any transposition */
    bool is_transposed;
    const char **names; /* NULL if there is no header */
    int64_t column_of[ROLES];
} table;

metric_list usual_metrics(pool *memory)
{
    metric_list usual = {0};
    for (const metric *row = metrics; row <= TRUE_ERROR; row++)
        metrics_append(memory, &usual, row);
    return usual;
}

const char *role_name(const curve_request *asked, int role)
{
    static const char *const others[] = {"iteration", "matvecs", "seconds"};
    if (role < FIRST_METRIC_COLUMN)
        return others[role];
    const size_t i = (size_t)(role - FIRST_METRIC_COLUMN);
    return i < asked->metrics.count ? asked->metrics.all[i]->name : NULL;
}

int role_named(const curve_request *asked, const char *name)
{
    int role = 0;
    while (role < ROLES && !same(role_name(asked, role), name))
        role++;
    return role;
}

static const char *cell(const table *t, int64_t row, int64_t column)
{
    return t->is_transposed ? cell_at(&t->g, t->top + column, row)
                            : cell_at(&t->g, t->top + row, column);
}

static int64_t line_of(const table *t, int64_t row, int64_t column)
{
    return t->g.rows[t->top + (t->is_transposed ? column : row)].line;
}

/* ---- Names */

/* In lower case, and without punctuation. */
static char *bare(pool *memory, const char *name)
{
    char *const letters = NEW(memory, char, strlen(name) + 1);
    for (char *next = letters; *name; name++)
        if (isalnum((unsigned char)*name))
            *next++ = (char)tolower((unsigned char)*name);
    return letters;
}

static bool drop_prefix(char **name, const char *prefix)
{
    const bool has_it = starts_with(*name, prefix);
    *name += has_it ? strlen(prefix) : 0;
    return has_it;
}

/* ROLES if it is no usual name. */
static int role_of(pool *memory, const curve_request *asked, const char *heading, bool *is_relative)
{
    static const char *const usual[][2] = {
        {"residual", " residuals res resid r rk resnorm residualnorm residnorm rnorm normr resvec "
                     "trueresidual "},
        {"a_residual", " ar ark arnorm ares aresvec "},
        {"transpose_residual", " atr atrk atrnorm "},
        {"error", " err "},
        {"iteration", " iterations iter iters it its itn k step steps "},
        {"matvecs", " matvec products mv mvs mvp mvps nmv spmv matmults "},
        {"seconds", " time secs times "}};
    char *name = bare(memory, heading);
    if (role_named(asked, heading) < ROLES)
        return role_named(asked, heading);
    *is_relative = drop_prefix(&name, "relative") || drop_prefix(&name, "rel");
    for (size_t i = 0; i < COUNT(usual) && *name; i++)
        if (strstr(usual[i][1], format(memory, " %s ", name)))
            return role_named(asked, usual[i][0]);
    int role = 0;
    while (role < ROLES &&
           !(role_name(asked, role) && same(bare(memory, role_name(asked, role)), name)))
        role++;
    return role;
}

static bool is_usual_name(const table *t, const char *heading)
{
    return role_of(t->memory, t->asked, heading, &(bool){false}) < ROLES;
}

/* ---- The header */

static bool is_data_row(const grid *g, int64_t row)
{
    int64_t numbers = 0, others = 0;
    for (int64_t j = 0; j < filled_width(g, row); j++) {
        numbers += kind_of_cell(cell_at(g, row, j)) == NUMBER;
        others += *cell_at(g, row, j) != '\0';
    }
    return numbers > 0 && (g->separator != ' ' || 2 * numbers >= others);
}

/* The words of the last comment above the numbers, as np.savetxt writes a header. */
static const char **commented_names(pool *memory, const text *contents, int64_t *count)
{
    char *rest = format(memory, "%s", contents->data), *comment = NULL;
    for (char *line; (line = next_line(&rest)) && strchr("#%", *(line += strspn(line, " \t")));)
        comment = *line ? line + strspn(line, "#% \t") : comment;
    const char **names = NULL;
    const char *const marks = comment && strpbrk(comment, ",;\t") ? ",;\t" : " ";
    for (char *word; (word = strsep(&comment, marks));)
        if (*(word += strspn(word, " ")))
            *APPEND(memory, names, *count) = word;
    return names;
}

/* R writes no name above its first column. */
static void take_header(table *t, int64_t row)
{
    const int64_t width = filled_width(&t->g, row);
    const int64_t unnamed = width + 1 == t->columns && *raw_cell(&t->g, t->top, 0) == '"';
    t->names = NEW(t->memory, const char *, t->columns);
    for (int64_t j = 0; j < t->columns; j++)
        t->names[j] = j < unnamed ? "" : cell_at(&t->g, row, j - unnamed);
}

static bool has_usual_name(const table *t, int64_t row)
{
    for (int64_t j = 0; j < filled_width(&t->g, row); j++)
        if (is_usual_name(t, cell_at(&t->g, row, j)))
            return true;
    return false;
}

/* Titles may stand above the header, and units below it. */
static void find_header(table *t, const char **commented, int64_t comment_words)
{
    int64_t row = t->top - 1;
    while (row > 0 && !has_usual_name(t, row))
        row--;
    if (t->top > 0) {
        take_header(t, has_usual_name(t, row) ? row : t->top - 1);
        return;
    }
    for (int64_t j = 0; comment_words == t->columns && j < comment_words; j++)
        if (is_usual_name(t, commented[j]) ||
            t->asked->names[role_named(t->asked, t->asked->metric->name)])
            t->names = commented;
}

static void drop_empty_rows(grid *g)
{
    int64_t kept = 0;
    for (int64_t i = 0; i < g->row_count; i++)
        if (filled_width(g, i) > 0)
            g->rows[kept++] = g->rows[i];
    g->row_count = kept;
}

/* A few long rows with no header are columns that lie on their side. */
static bool find_shape(table *t, text *contents, error *e)
{
    enum { MOST_ON_THEIR_SIDE = 3 };
    int64_t comment_words = 0;
    const char **const commented = commented_names(t->memory, contents, &comment_words);
    if (!split_cells(t->memory, contents, &(selection){A_VECTOR, .layout = t->asked->layout}, &t->g,
                     e))
        return false;
    drop_empty_rows(&t->g);
    while (t->top < t->g.row_count && !is_data_row(&t->g, t->top))
        t->top++;
    if ((t->rows = t->g.row_count - t->top) == 0)
        return fail(e, BAD_INPUT, "it has no table, row or column of numbers");
    for (int64_t i = t->top; i < t->g.row_count; i++)
        t->columns = filled_width(&t->g, i) > t->columns ? filled_width(&t->g, i) : t->columns;
    find_header(t, commented, comment_words);
    if (!t->names && t->rows <= MOST_ON_THEIR_SIDE && t->columns > (t->rows > 1 ? 4 : 1)) {
        t->is_transposed = true;
        t->rows = t->columns;
        t->columns = t->g.row_count - t->top;
    }
    return true;
}

/* ---- What each column is */

static const char *heading_of(const table *t, int64_t j)
{
    return t->names && *t->names[j] ? format(t->memory, "\"%.60s\"", t->names[j])
                                    : format(t->memory, "%" PRId64, j + 1);
}

static bool is_taken(const table *t, int64_t j)
{
    for (int role = 0; role < ROLES; role++)
        if (t->column_of[role] == j)
            return true;
    return false;
}

static bool is_open(const table *t, int role)
{
    return t->column_of[role] < 0 && t->asked->numbers[role] == 0;
}

static bool take_stated_columns(table *t, error *e)
{
    for (int role = 0; role < ROLES; role++) {
        const char *const name = t->asked->names[role];
        int64_t j = t->asked->numbers[role] > 0 ? t->asked->numbers[role] - 1 : -1;
        for (int64_t k = t->columns; name && t->names && k-- > 0;)
            j = strcasecmp(t->names[k], name) == 0 ? k : j;
        if (name && j < 0)
            return fail(e, BAD_INPUT, "no column is named \"%s\"", name);
        if (j >= t->columns)
            return fail(e, BAD_INPUT, "it has no column %" PRId64, j + 1);
        t->column_of[role] = j;
    }
    return true;
}

/* rsmar's own names come first, then other absolute ones, and then relative ones. */
static void take_named_columns(table *t, curve_file *f)
{
    for (int pass = 0; pass < 3 && t->names; pass++) {
        for (int64_t j = 0; j < t->columns; j++) {
            bool is_relative = false;
            const int role = role_of(t->memory, t->asked, t->names[j], &is_relative);
            if (role == ROLES || !is_open(t, role) || is_taken(t, j) || (is_relative && pass < 2) ||
                (pass == 0 && strcasecmp(t->names[j], role_name(t->asked, role)) != 0))
                continue;
            t->column_of[role] = j;
            f->is_named_relative[role] = is_relative;
        }
    }
}

static bool holds_numbers(const table *t, int64_t j)
{
    return kind_of_cell(cell(t, 0, j)) == NUMBER ||
           (t->rows > 1 && kind_of_cell(cell(t, 1, j)) == NUMBER);
}

/* Whole numbers that rise. */
static bool holds_counts(const table *t, int64_t j)
{
    double before = -1, value[2];
    for (int64_t i = 0; i < t->rows; i++) {
        if (!parse_cell(cell(t, i, j), value) || value[0] != floor(value[0]) || value[0] <= before)
            return false;
        before = value[0];
    }
    return t->rows > 1;
}

/* pandas and R number the rows, in a column with no name. */
static bool is_index(const table *t, int64_t j)
{
    return t->names && (!*t->names[j] || starts_with(t->names[j], "Unnamed")) && holds_counts(t, j);
}

static bool is_unknown(const table *t, int64_t j)
{
    return !is_taken(t, j) && holds_numbers(t, j) && !is_index(t, j) &&
           !(t->names && is_usual_name(t, t->names[j]));
}

static void guess(table *t, int role, int64_t j)
{
    t->column_of[role] = j;
    if (t->columns > 1 || t->names)
        tell(&t->asked->layout, NULL,
             "column %s was taken as %s; if not, give \"columns\": {\"%s\": NAME or NUMBER}",
             heading_of(t, j), role_name(t->asked, role), role_name(t->asked, role));
}

/* The first unknown column of counts is the step, and the second the products. */
static bool guess_columns(table *t, error *e)
{
    const char *const name = t->asked->metric->name;
    const int m = role_named(t->asked, name);
    int64_t candidates = 0, last = -1;
    for (int64_t j = 0; j < t->columns; j++) {
        const int role = is_open(t, STEP_COLUMN) ? STEP_COLUMN : PRODUCTS_COLUMN;
        if (!is_unknown(t, j))
            continue;
        if (!holds_counts(t, j) || t->columns == 1) {
            candidates++;
            last = j;
        } else if (is_open(t, role)) {
            guess(t, role, j);
        }
    }
    if (is_open(t, m) && candidates == 1)
        guess(t, m, last);
    return t->column_of[m] >= 0 ||
           fail(e, BAD_INPUT,
                "no column is named \"%s\", which is the case's metric; give \"columns\": {\"%s\": "
                "NAME or NUMBER}",
                name, name);
}

static void tell_of_ignored(const table *t)
{
    for (int64_t j = 0; j < t->columns; j++)
        if (!is_taken(t, j) && !is_index(t, j) && *cell(t, 0, j))
            tell(&t->asked->layout, NULL, "column %s was ignored; to use it, give \"columns\"",
                 heading_of(t, j));
}

/* ---- The numbers */

/* A table of several curves leaves the cells after a shorter one's end empty, or NaN. */
static void find_end(const table *t, curve_file *f)
{
    const int64_t j = t->column_of[role_named(t->asked, t->asked->metric->name)];
    f->rows = t->rows;
    while (f->rows > 1 && (kind_of_cell(cell(t, f->rows - 1, j)) == EMPTY ||
                           kind_of_cell(cell(t, f->rows - 1, j)) == MISSING))
        f->rows--;
    if (f->rows == t->rows)
        return;
    f->ends_in_breakdown =
        strcasestr(cell(t, f->rows, j), "nan") || strcasestr(cell(t, f->rows, j), "inf");
    tell(&t->asked->layout, NULL,
         "from line %" PRId64 " on it has no values, so the curve ends there",
         line_of(t, f->rows, j));
}

/* In a count, a comma or a point before three digits parts thousands. */
static bool read_cell(const char *word, int role, double *number)
{
    const char *const mark = strpbrk(word, ",.");
    double value[2];
    const bool is_count = role == STEP_COLUMN || role == PRODUCTS_COLUMN;
    if (!parse_cell(word, value) || value[1] != 0 ||
        (is_count && mark && *mark == ',' && strlen(mark) == 4))
        return false;
    *number = value[0];
    return true;
}

/* A method need not report a quantity at every step. */
static bool is_gap(const table *t, int role, const char *word)
{
    return role >= FIRST_METRIC_COLUMN &&
           t->asked->metrics.all[role - FIRST_METRIC_COLUMN]->kind == REPORTED &&
           (kind_of_cell(word) == EMPTY || kind_of_cell(word) == MISSING);
}

static bool read_column(const table *t, int role, curve_file *f, error *e)
{
    const int64_t j = t->column_of[role];
    f->column[role] = NEW(t->memory, double, f->rows);
    for (int64_t i = 0; i < f->rows; i++) {
        f->line[i] = line_of(t, i, j);
        if (is_gap(t, role, cell(t, i, j)))
            f->column[role][i] = NAN;
        else if (!read_cell(cell(t, i, j), role, &f->column[role][i]))
            return fail(e, BAD_INPUT,
                        "line %" PRId64 ", column %s: \"%.40s\" is not a plain number", f->line[i],
                        heading_of(t, j), cell(t, i, j));
    }
    return true;
}

/* A line with more or fewer cells than the header has names would put values under the wrong ones.
 */
static bool check_widths(const table *t, error *e)
{
    for (int64_t i = 1; !t->is_transposed && t->g.separator == ' ' && i < t->rows; i++)
        if (filled_width(&t->g, t->top + i) < t->columns && holds_numbers(t, t->columns - 1) &&
            filled_width(&t->g, t->top + i) != filled_width(&t->g, t->top))
            return fail(e, BAD_INPUT, "line %" PRId64 " has another number of cells than the first",
                        line_of(t, i, 0));
    return t->top == 0 || filled_width(&t->g, t->top - 1) <= t->columns || t->g.separator != ' ' ||
           !has_usual_name(t, t->top - 1) ||
           fail(e, BAD_INPUT,
                "its header has more words than it has columns; put commas between them");
}

/* A list or an array as Python prints it becomes a number to a line. */
static void unwrap_list(text *contents)
{
    static const char wrapper[] = "np.float64(";
    char *c = contents->data + strspn(contents->data, " \t\n");
    if (*c != '[' || strchr(c + 1, '['))
        return;
    for (; *c; c++) {
        if (starts_with(c, wrapper))
            memset(c, '\n', sizeof wrapper - 1);
        if (strchr("[]), ", *c))
            *c = '\n';
    }
}

bool parse_curve_file(pool *memory, text *contents, const curve_request *asked, curve_file *f,
                      error *e)
{
    if (is_petsc_log(contents))
        return parse_petsc_log(memory, contents, asked, f, e);
    table t = {memory, asked};
    unwrap_list(contents);
    *f = (curve_file){0};
    if (!find_shape(&t, contents, e) || !check_widths(&t, e) || !take_stated_columns(&t, e))
        return false;
    take_named_columns(&t, f);
    if (!guess_columns(&t, e))
        return false;
    tell_of_ignored(&t);
    find_end(&t, f);
    f->line = NEW(memory, int64_t, f->rows);
    for (int role = 0; role < ROLES; role++)
        if (t.column_of[role] >= 0 && !read_column(&t, role, f, e))
            return false;
    return true;
}
