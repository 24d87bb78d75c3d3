/* What Octave's `save` writes by default: for each variable, lines "# key: value" and then numbers.
 */
#include "problems/formats/variables.h"
#include "support/numbers.h"

#include <inttypes.h>
#include <math.h>

enum { DEEPEST = 8 };

typedef enum { OTHER, SCALAR, BY_ROWS, BY_COLUMNS, DIAGONAL, SPARSE, RANGE } arrangement;

typedef struct {
    arrangement arrangement;
    const char *type;
    bool is_complex, is_hidden;
    int64_t entries, members;
    double base, step;
    char *numbers, *end; /* in the text, whose lines end in NULs by now */
    int64_t line_number;
} body;

static bool recognises(const text *contents)
{
    for (const char *line = contents->data; *line == '#' && (line = strchr(line, '\n'));)
        if (starts_with(++line, "# type: "))
            return true;
    return false;
}

/* The next number, between blanks, brackets, commas and line ends. */
static bool next_number(body *b, double *value, error *e)
{
    for (; b->numbers < b->end && strchr(" \t(,)", *b->numbers); b->numbers++)
        b->line_number += !*b->numbers;
    if (b->numbers == b->end || *b->numbers == '#')
        return fail(e, BAD_INPUT, "line %" PRId64 ": the numbers end too soon", b->line_number);
    char *const word = b->numbers;
    b->numbers += strcspn(word, " \t(,)");
    const char after = *b->numbers;
    *b->numbers = '\0';
    const bool is_read = read_real(word, value, e) || fail_at(e, "line %" PRId64, b->line_number);
    *b->numbers = after;
    return is_read;
}

static bool add_entry(body *b, int64_t k, triplets *t, error *e)
{
    double row = (double)(b->arrangement == BY_ROWS ? k / t->columns : k % t->rows) + 1;
    double column = (double)(b->arrangement == BY_COLUMNS ? k / t->rows : k % t->columns) + 1;
    double value = b->base + (double)k * b->step;
    if ((b->arrangement == SPARSE && !(next_number(b, &row, e) && next_number(b, &column, e))) ||
        (b->arrangement != RANGE && !next_number(b, &value, e)))
        return false;
    if (t->is_complex)
        t->imaginary[t->count] = 0;
    if (t->is_complex && *b->numbers == ',' && !next_number(b, &t->imaginary[t->count], e))
        return false;
    if (row < 1 || row > (double)t->rows || column < 1 || column > (double)t->columns ||
        row != floor(row) || column != floor(column))
        return fail(e, BAD_INPUT, "line %" PRId64 ": an index is out of range", b->line_number);
    triplets_add(t, (int64_t)row - 1, (int64_t)column - 1, value);
    t->count -= b->arrangement != SPARSE && value == 0 &&
                !(t->is_complex && t->imaginary[t->count - 1] != 0);
    return true;
}

static bool load(pool *memory, const variable *v, triplets *t, error *e)
{
    enum { LONGEST_RANGE = 50000000 };
    body b = *(const body *)v->handle;
    const int64_t count = b.arrangement == SPARSE ? b.entries
                          : b.arrangement == DIAGONAL
                              ? (t->rows < t->columns ? t->rows : t->columns)
                              : checked_product(t->rows, t->columns);
    t->is_complex = b.is_complex;
    if (count < 0 || count > (b.arrangement == RANGE ? LONGEST_RANGE : b.end - b.numbers))
        return fail(e, BAD_INPUT, "the file is too short for the size declared");
    bool taken = triplets_reserve(memory, t, count, e);
    for (int64_t k = 0; taken && k < count; k++)
        taken = add_entry(&b, k, t, e);
    error ignored;
    return taken &&
           (b.arrangement == RANGE || !next_number(&b, &(double){0}, &ignored) ||
            fail(e, BAD_INPUT, "line %" PRId64 ": more numbers than declared", b.line_number));
}

static arrangement arrangement_of(const char *type)
{
    return strstr(type, "sparse")                            ? SPARSE
           : strstr(type, "diagonal")                        ? DIAGONAL
           : strstr(type, "permutation")                     ? OTHER
           : ends_with(type, "matrix")                       ? BY_ROWS
           : ends_with(type, "range")                        ? RANGE
           : ends_with(type, "scalar") || same(type, "bool") ? SCALAR
                                                             : OTHER;
}

static void read_range(variable *v, body *b, char *line)
{
    double limit = 0;
    const bool is_read = parse_real(next_word(&line), &b->base) &&
                         parse_real(next_word(&line), &limit) &&
                         parse_real(next_word(&line), &b->step);
    const double count = is_read ? floor((limit - b->base) / b->step + 1e-9) + 1 : 0;
    v->columns = count >= 0 && count < 0x1p53 ? (int64_t)count : 0;
}

/* Returns whether the next line belongs to this key. */
static bool read_key(variable *v, body *b, char *line)
{
    const char *const key = next_word(&line);
    int64_t *const count = same(key, "rows:")      ? &v->rows
                           : same(key, "columns:") ? &v->columns
                           : same(key, "nnz:")     ? &b->entries
                           : same(key, "length:")  ? &b->members
                                                   : NULL;
    if (count && !parse_count(next_word(&line), count))
        *count = -1;
    if (same(key, "type:")) {
        b->arrangement = arrangement_of(b->type = line);
        b->is_complex = strstr(line, "complex");
        v->other = b->arrangement == OTHER ? line : NULL;
    }
    return same(key, "ndims:") || same(key, "base,");
}

static void read_shape(variable *v, body *b, char *line)
{
    if (b->arrangement == RANGE) {
        read_range(v, b, line);
    } else if (b->arrangement != OTHER) {
        b->arrangement = BY_COLUMNS;
        if (!parse_count(next_word(&line), &v->rows) ||
            !parse_count(next_word(&line), &v->columns) || next_word(&line))
            v->other = "an array of more than two dimensions";
    }
}

/* The variables that the next one is inside: structs, objects, handles with what they captured, and
 * the lazy_index that wraps a vector of indices. */
typedef struct {
    const char *name[DEEPEST];
    int64_t members[DEEPEST]; /* that are still to come */
    bool is_hidden[DEEPEST];  /* they are no variables of the user's */
    int depth;
} nesting;

static void enter(nesting *n, const variable *outer, const body *b)
{
    const int64_t members = b->members < INT32_MAX ? b->members : INT32_MAX;
    if (n->depth == DEEPEST) {
        n->members[DEEPEST - 1] += members;
        n->is_hidden[DEEPEST - 1] = true;
        return;
    }
    n->name[n->depth] = outer->name;
    n->is_hidden[n->depth] = b->is_hidden || !ends_with(b->type, "struct");
    n->members[n->depth++] = members;
}

/* The elements of a cell array are not counted, since their name shows what they are. */
static variable start_variable(variable_list *list, nesting *n, const variable *last,
                               const char *name, body *b)
{
    const body *const before = last->handle;
    b->type = "";
    if (before && same(before->type, "lazy_index")) {
        b->is_hidden = before->is_hidden;
        return (variable){last->name, 1, 1, "of no type", .handle = b};
    }
    if (before && !before->is_hidden)
        add_variable(list, *last);
    if (before && before->members > 0)
        enter(n, last, before);
    while (n->depth > 0 && n->members[n->depth - 1] <= 0)
        n->depth--;
    b->is_hidden = *name == '<';
    if (!b->is_hidden && n->depth > 0) {
        n->members[n->depth - 1]--;
        b->is_hidden = n->is_hidden[n->depth - 1];
        name = format(list->memory, "%.64s.%.64s", n->name[n->depth - 1], name);
    } else if (!b->is_hidden) {
        start_anew(list, name);
    }
    return (variable){name, 1, 1, "of no type", .handle = b};
}

/* A string may hold lines that look like keys. Returns the number of lines skipped. */
static int64_t skip_string(char **rest, body *b)
{
    int64_t lines = 0;
    for (; b->members > 0 && *rest && **rest; b->members--)
        lines += *(*rest)++ == '\n';
    b->members = 0;
    return lines;
}

static bool parse(pool *memory, text *contents, selection wanted, triplets *t, error *e)
{
    variable_list list = {memory};
    nesting inside = {0};
    variable v = {0};
    body *b = NULL;
    bool is_shape_next = false;
    char *rest = contents->data;
    int64_t line_number = 0;
    for (char *line; (line = next_line(&rest));) {
        line_number++;
        if (starts_with(line, "# name: "))
            v = start_variable(&list, &inside, &v, line + strlen("# name: "),
                               b = NEW(memory, body, 1));
        else if (b && is_shape_next)
            read_shape(&v, b, line), is_shape_next = false;
        else if (b && starts_with(line, "# "))
            is_shape_next = read_key(&v, b, line + 1);
        else
            continue;
        if (ends_with(b->type, "string"))
            line_number += skip_string(&rest, b);
        b->numbers = rest;
        b->end = contents->data + contents->length;
        b->line_number = line_number + 1;
    }
    if (b && !b->is_hidden)
        add_variable(&list, v);
    return load_variable(&list, wanted, load, t, e);
}

const file_format octave_text_format = {recognises, parse, true};
