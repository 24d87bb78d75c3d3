#include "problems/formats/cells.h"

#include "support/numbers.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#define DIGITS "0123456789"

typedef struct {
    char *text;
    int64_t number;
} line;

typedef struct {
    pool *memory;
    line *lines;
    int64_t line_count, count;
    bool has_semicolons, has_points, allows_decimal_commas;
    bool commas_are_decimal; /* even outside quotes, with nothing else between the fields */
    cells *c;
} reader;

/* Cuts out the next field, without its quotes and blanks. NULL at the end of the line. */
static char *next_field(char **cursor, char separator)
{
    char *field = *cursor + strspn(*cursor, " \t");
    if (!*field)
        return NULL;
    char *end = *field == '"' ? strchrnul(field + 1, '"') : field;
    end += strcspn(end, separator == ' ' ? " \t" : (char[]){separator, '\0'});
    *cursor = *end ? end + 1 : end;
    while (end > field && strchr(" \t\"", end[-1]))
        end--;
    *end = '\0';
    field += strspn(field, "\" ");
    return field;
}

/* A header's word, as opposed to a number or a botched one. */
static bool is_label(const char *field)
{
    char *end = NULL;
    (void)strtod(field, &end);
    return !parse_complex(field, (double[2]){0}) &&
           (end == field || (*end && strchr("iInN", *field)));
}

/* A spreadsheet's #N/A or #DIV/0! is a bad value, not a comment. */
static bool holds_data(const char *words)
{
    const bool is_error_cell =
        starts_with(words, "#N/A") || (!strchr(words, ' ') && strpbrk(words, "!?"));
    return words[strspn(words, ",; \t")] && (*words != '#' || is_error_cell) && *words != '%' &&
           !starts_with(words, "sep=");
}

static char separator_of(const reader *r, const char *words)
{
    if (r->has_semicolons || r->commas_are_decimal)
        return ';';
    if (!strchr(words, ','))
        return ' ';
    return strchr(words + strspn(words, " \t"), '\t') && !strstr(words, ",\t") &&
                   !strstr(words, "\t,")
               ? ' '
               : ',';
}

/* Commas inside fields are decimal if the file has semicolons, or has one that cannot stand
 * between thousands. */
static void find_decimal_commas(reader *r)
{
    r->allows_decimal_commas = r->has_semicolons;
    for (int64_t i = 0; i < r->line_count && !r->has_semicolons; i++) {
        const char *const words = r->lines[i].text;
        for (const char *comma = words; (comma = strchr(comma, ',')); comma++)
            r->allows_decimal_commas |= comma > words && strchr(DIGITS, comma[-1]) &&
                                        strspn(comma + 1, DIGITS) > 0 &&
                                        strspn(comma + 1, DIGITS) != 3;
    }
    r->allows_decimal_commas &= !r->has_points;
}

static bool read_decimal_comma(const reader *r, char *field, double *value)
{
    char *const comma = strchr(field, ',');
    if (!comma || !r->allows_decimal_commas)
        return false;
    *comma = '.';
    const bool is_number = parse_real(field, value);
    *comma = ',';
    return is_number;
}

static bool read_cell(reader *r, char *field, error *e)
{
    double value[2] = {0, 0};
    if (!parse_real(field, value) && !(r->c->is_complex && parse_complex(field, value)) &&
        !read_decimal_comma(r, field, value))
        return read_real(field, value, e);
    for (int part = 0; part <= r->c->is_complex; part++)
        *APPEND(r->memory, r->c->value, r->count) = value[part];
    return true;
}

/* `is_named` says that the first field is the row's name, which counts as 0 if it is no number. */
static bool read_row(reader *r, char *words, bool is_named, error *e)
{
    cells *const c = r->c;
    const char separator = separator_of(r, words);
    int64_t width = 0;
    bool is_numbering = true;
    c->rest_has_points &= c->rows == 0 || strchr(words, '.');
    for (char *field; (field = next_field(&words, separator)); width++) {
        int64_t whole = 0;
        is_numbering &= c->rows == 0 && parse_count(field, &whole) && whole == width;
        if (!read_cell(r,
                       is_named && width == 0 && !parse_real(field, &(double){0}) ? (char[]){"0"}
                                                                                  : field,
                       e))
            return false;
    }
    c->starts_as_numbering |= is_numbering;
    if (c->rows++ > 0 && width != c->columns)
        return fail(e, BAD_INPUT,
                    "%" PRId64 " values here and %" PRId64
                    " on earlier lines; if there are decimal commas, write points",
                    width, c->columns);
    c->columns = width;
    return true;
}

/* A first line that starts with a label is a header; but alone, as in "b,1,2,3", a row with its
 * name. */
static void take_header(reader *r)
{
    char *const first = r->lines[0].text;
    char *const copy = format(r->memory, "%s", first);
    char *rest = copy;
    const char separator = separator_of(r, first);
    const char *field = next_field(&rest, separator);
    const bool is_over_index = *first == '\t' && r->line_count > 1 && *r->lines[1].text != '\t';
    if (!field || !(is_label(field) || is_over_index))
        return;
    if (r->line_count == 1) {
        r->lines[0].text += rest - copy;
        return;
    }
    r->c->has_unnamed_first = !*field || is_over_index;
    for (; field; field = next_field(&rest, separator))
        *APPEND(r->memory, r->c->header, r->c->header_fields) = field;
    r->lines++;
    r->line_count--;
}

/* Such as -12,5 or 1,25e-3. */
static bool may_be_decimal_comma(const char *words)
{
    words += strspn(words, " +-");
    const char *const comma = words + strspn(words, DIGITS);
    return comma > words && *comma == ',' && strspn(comma + 1, DIGITS) > 0 &&
           !strpbrk(comma + 1, ",.ij");
}

/* Under a header of one field the commas are decimal; under none they may be either. */
static bool settle_commas(reader *r, bool known_to_part, error *e)
{
    int64_t first = 0; /* the number of the first line with one */
    for (int64_t i = 0; i < r->line_count; i++) {
        const bool has_comma = strchr(r->lines[i].text, ',');
        if (r->has_semicolons || r->has_points ||
            (has_comma && !may_be_decimal_comma(r->lines[i].text)) ||
            strchr(r->lines[i].text, '\t'))
            return true;
        first = has_comma && !first ? r->lines[i].number : first;
    }
    r->commas_are_decimal = first && r->c->header_fields == 1 && !known_to_part;
    return !first || known_to_part || r->c->header_fields > 0 ||
           fail(e, BAD_INPUT,
                "line %" PRId64 ": the commas may be decimal commas, or part two columns; write "
                "points, add a header line, or pick a column with --column",
                first);
}

static void gather_lines(reader *r, text *contents)
{
    char *rest = contents->data;
    int64_t number = 0;
    for (char *words; (words = next_line(&rest));) {
        number++;
        if (holds_data(words + strspn(words, " \t")))
            *APPEND(r->memory, r->lines, r->line_count) = (line){words, number};
    }
    r->has_semicolons = r->line_count > 0 && strchr(r->lines[r->line_count - 1].text, ';');
}

bool read_cells(pool *memory, text *contents, bool known_to_part, cells *c, error *e)
{
    reader r = {memory, .c = c};
    *c = (cells){.rest_has_points = true};
    gather_lines(&r, contents);
    if (r.line_count > 0)
        take_header(&r);
    for (int64_t i = 0; i < r.line_count; i++) {
        r.has_points |= strchr(r.lines[i].text, '.') != NULL;
        c->is_complex |= strpbrk(r.lines[i].text, "ij") != NULL;
    }
    find_decimal_commas(&r);
    if (!settle_commas(&r, known_to_part, e))
        return false;
    for (int64_t i = 0; i < r.line_count; i++)
        if (!read_row(&r, r.lines[i].text, c->has_unnamed_first, e))
            return fail_at(e, "line %" PRId64, r.lines[i].number);
    return r.count > 0 || fail(e, BAD_INPUT, "the file holds no numbers");
}
