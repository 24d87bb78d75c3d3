/* Matrix Market files (Boisvert, Pozo and Remington 1996). */
#include "problems/formats/parsers.h"
#include "problems/formats/plain_entries.h"
#include "support/numbers.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <strings.h>
#include <sys/mman.h>

typedef struct {
    pool *memory;
    char *rest, *line; /* the text after the current line, and what is left of that line */
    int64_t line_number;
    bool is_array, is_integer, is_vector;
    int64_t declared;
    int64_t row, column; /* of an array's next entry */
    int64_t *line_of;    /* each entry of a symmetric file */
    triplets *t;
} reader;

static bool recognises(const text *contents)
{
    const char *const start = contents->data + strspn(contents->data, " \t\n");
    return *start == '%' && strncasecmp(start + strspn(start, "% \t"), "MatrixMarket", 12) == 0;
}

/* Moves to the next line that is neither blank nor, if asked, a comment. */
static bool advance(reader *r, bool skip_comments)
{
    while ((r->line = next_line(&r->rest))) {
        r->line_number++;
        while (*r->line == ' ' || *r->line == '\t')
            r->line++;
        if (*r->line && !(skip_comments && *r->line == '%'))
            return true;
    }
    return false;
}

static bool read_keyword(reader *r, const char *const *choices, size_t count, size_t *found,
                         error *e)
{
    const char *const word = next_word(&r->line);
    for (*found = 0; word && *found < count; ++*found)
        if (strcasecmp(word, choices[*found]) == 0)
            return true;
    if (word)
        error_set(e, BAD_INPUT, "unknown word \"%.40s\" in the banner", word);
    else
        error_set(e, BAD_INPUT, "the banner ends too soon");
    suggest(e, word ? word : "", choices, count);
    return false;
}

static bool read_banner(reader *r, error *e)
{
    enum { PATTERN, INTEGER, UNSIGNED, COMPLEX };
    static const char *const objects[] = {"matrix", "vector"};
    static const char *const layouts[] = {"coordinate", "array"};
    static const char *const fields[] = {"pattern", "integer", "unsigned-integer",
                                         "complex", "real",    "double"};
    static const char *const symmetries[] = {"general", "symmetric", "skew-symmetric", "hermitian"};
    size_t object = 0;
    size_t layout = 0;
    size_t field = 0;
    size_t mirror = 0;
    if (!advance(r, false))
        return fail(e, BAD_INPUT, "the file is empty");
    r->line += strspn(r->line, "% \t");
    next_word(&r->line);
    if (!read_keyword(r, objects, COUNT(objects), &object, e) ||
        !read_keyword(r, layouts, COUNT(layouts), &layout, e) ||
        !read_keyword(r, fields, COUNT(fields), &field, e) ||
        !read_keyword(r, symmetries, COUNT(symmetries), &mirror, e))
        return false;
    r->is_vector = object == 1;
    r->t->is_complex = field == COMPLEX;
    r->is_array = layout == 1;
    r->is_integer = field == INTEGER || field == UNSIGNED;
    r->t->is_pattern = field == PATTERN;
    r->t->mirror = (symmetry)mirror;
    return !(r->is_array && field == PATTERN) || fail(e, BAD_INPUT, "an array cannot be a pattern");
}

static bool is_at_line_end(reader *r)
{
    const char *const word = next_word(&r->line);
    return !word || *word == '%';
}

static int64_t first_stored_row(const reader *r)
{
    return r->t->mirror == GENERAL ? 0 : r->column + (r->t->mirror == SKEW_SYMMETRIC);
}

static bool read_size(reader *r, const char *end, error *e)
{
    triplets *const t = r->t;
    int64_t sizes[4] = {0};
    int count = 0;
    const bool has_line = advance(r, true);
    for (const char *word;
         has_line && count >= 0 && count < 4 && (word = next_word(&r->line)) && *word != '%';)
        count = parse_count(word, &sizes[count]) ? count + 1 : -1;
    r->is_vector &= count == (r->is_array ? 1 : 2); /* some writers give a vector two sizes */
    if (!r->is_vector && count != (r->is_array ? 2 : 3))
        return fail(e, BAD_INPUT, "expected the size line: rows, columns%s",
                    r->is_array ? "" : ", entries");
    t->rows = sizes[0];
    t->columns = r->is_vector ? 1 : sizes[1];
    r->declared = sizes[r->is_vector ? 1 : 2];
    if (r->is_array && t->rows <= MOST_ROWS && t->columns <= MOST_ROWS) {
        const int64_t triangle = t->rows * (t->rows + (t->mirror == SKEW_SYMMETRIC ? -1 : 1)) / 2;
        r->declared = t->mirror == GENERAL ? t->rows * t->columns : triangle;
        r->row = first_stored_row(r);
    }
    /* An entry takes two bytes at least, so the size line cannot claim memory by itself. */
    const int64_t room = (end - r->rest + 1) / 2;
    const int64_t capacity = r->declared < room ? r->declared : room;
    if (!triplets_reserve(r->memory, t, capacity, e))
        return false;
    if (t->mirror != GENERAL && !r->is_array)
        r->line_of = NEW(r->memory, int64_t, capacity);
    return true;
}

static bool read_index(reader *r, const char *kind, int64_t size, int64_t *index, error *e)
{
    const char *const word = next_word(&r->line);
    if (!word)
        return fail(e, BAD_INPUT, "the %s index is missing", kind);
    if (!parse_count(word, index) || *index < 1 || *index > size)
        return fail(e, BAD_INPUT, "%s index \"%.40s\" is not a whole number from 1 to %" PRId64,
                    kind, word, size);
    --*index;
    return true;
}

static bool read_entry(reader *r, error *e)
{
    triplets *const t = r->t;
    double value = 1;
    double imaginary = 0;
    if (t->count == r->declared)
        return fail(e, BAD_INPUT, "more entries than the %" PRId64 " declared", r->declared);
    if (!r->is_array && (!read_index(r, "row", t->rows, &r->row, e) ||
                         (!r->is_vector && !read_index(r, "column", t->columns, &r->column, e))))
        return false;
    if ((!t->is_pattern && !read_real(next_word(&r->line), &value, e)) ||
        (t->is_complex && !read_real(next_word(&r->line), &imaginary, e)))
        return false;
    if (!is_at_line_end(r))
        return fail(e, BAD_INPUT, "more numbers on the line than the banner allows");
    if (r->is_integer && value != floor(value))
        return fail(e, BAD_INPUT, "the banner says integer, but the value is %g", value);
    if (t->mirror == SKEW_SYMMETRIC && r->row == r->column && (value != 0 || imaginary != 0))
        return fail(e, BAD_INPUT, "a skew-symmetric matrix cannot have a nonzero on its diagonal");
    if (t->mirror == HERMITIAN && r->row == r->column && imaginary != 0)
        return fail(e, BAD_INPUT, "a hermitian matrix must have a real diagonal");
    if (t->is_complex)
        t->imaginary[t->count] = imaginary;
    if (r->line_of)
        r->line_of[t->count] = r->line_number;
    triplets_add(t, r->row, r->column, value);
    if (r->is_array && ++r->row == t->rows) {
        r->column++;
        r->row = first_stored_row(r);
    }
    return true;
}

typedef struct {
    int64_t position, entry; /* the position is that in the lower triangle */
} placed_entry;

static int by_position(const void *first, const void *second)
{
    const placed_entry *const a = first;
    const placed_entry *const b = second;
    if (a->position != b->position)
        return a->position < b->position ? -1 : 1;
    return (a->entry > b->entry) - (a->entry < b->entry);
}

static bool uses_both_triangles(const triplets *t)
{
    bool lower = false;
    bool upper = false;
    for (int64_t k = 0; k < t->count; k++) {
        lower |= t->row[k] > t->column[k];
        upper |= t->row[k] < t->column[k];
    }
    return lower && upper;
}

/* Mirroring a file that holds both (i, j) and (j, i) would double them. */
static bool check_triangles(reader *r, error *e)
{
    const triplets *const t = r->t;
    if (!r->line_of || !uses_both_triangles(t))
        return true;
    placed_entry *const sorted = NEW(r->memory, placed_entry, t->count);
    for (int64_t k = 0; k < t->count; k++) {
        const int64_t i = t->row[k];
        const int64_t j = t->column[k];
        sorted[k] = (placed_entry){i > j ? i * t->rows + j : j * t->rows + i, k};
    }
    qsort(sorted, (size_t)t->count, sizeof *sorted, by_position);
    for (int64_t k = 1; k < t->count; k++) {
        const int64_t earlier = sorted[k - 1].entry;
        const int64_t later = sorted[k].entry;
        if (sorted[k].position == sorted[k - 1].position && t->row[later] != t->row[earlier]) {
            r->line_number = r->line_of[later];
            return fail(
                e, BAD_INPUT,
                "(%" PRId32 ", %" PRId32 ") mirrors the entry on line %" PRId64
                ", but a symmetric file holds only one of the two; should the banner say general?",
                t->row[later] + 1, t->column[later] + 1, r->line_of[earlier]);
        }
    }
    return true;
}

/* Takes the lines up to `stop` at once if all are plain. */
static bool read_at_once(reader *r, const char *stop)
{
    triplets *const t = r->t;
    const int64_t before = t->count;
    if (r->is_array || r->is_vector || t->is_complex || t->mirror == SKEW_SYMMETRIC ||
        !take_plain_entries(r->rest, stop, r->is_integer, r->declared, t))
        return false;
    for (int64_t k = before; r->line_of && k < t->count; k++)
        r->line_of[k] = r->line_number + 1 + k - before;
    r->line_number += t->count - before;
    r->rest += stop - r->rest;
    return true;
}

/* Gives the system back the whole pages of text that has been read. */
static void discard(char *first, const char *last)
{
    enum { PAGES = 1 << 16 };
    first += -(uintptr_t)first % PAGES;
    if (last - first >= PAGES)
        (void)madvise(first, (size_t)(last - first) / PAGES * PAGES, MADV_DONTNEED);
}

static bool read_entries(reader *r, const char *end, error *e)
{
    enum { BLOCK = 16 << 20 };
    while (r->rest < end) {
        char *const start = r->rest;
        const char *const stop = end - start > BLOCK ? after_line(start + BLOCK, end) : end;
        while (!(r->rest == start && read_at_once(r, stop)) && r->rest < stop && advance(r, true))
            if (!read_entry(r, e))
                return false;
        discard(start, r->rest);
    }
    if (r->t->count < r->declared)
        return fail(e, BAD_INPUT,
                    "the file ends after %" PRId64 " of the %" PRId64 " entries declared",
                    r->t->count, r->declared);
    return check_triangles(r, e);
}

static bool parse(pool *memory, text *contents, selection wanted, triplets *t, error *e)
{
    (void)wanted;
    const char *const end = contents->data + contents->length;
    reader r = {.memory = memory, .rest = contents->data, .t = t};
    return (read_banner(&r, e) && read_size(&r, end, e) && read_entries(&r, end, e)) ||
           fail_at(e, "line %" PRId64, r.line_number);
}

const file_format matrix_market_format = {recognises, parse};
