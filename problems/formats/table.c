/* Numbers in plain text or CSV, with or without a header. */
#include "problems/formats/formats.h"
#include "support/numbers.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    pool *memory;
    double *values;
    int64_t count, rows, columns;
    bool past_header;
} table;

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
    return end == field || (*end && strchr("iInN", *field));
}

static bool read_line(table *t, char *line, error *e)
{
    const char separator = (char)(strchr(line, ';') ? ';' : strchr(line, ',') ? ',' : ' ');
    const bool may_be_header = !t->past_header;
    const int64_t before = t->count;
    bool labelled = false;
    t->past_header = true;
    for (const char *field; (field = next_field(&line, separator));) {
        if (may_be_header && is_label(field) && (t->count == before || labelled)) {
            t->count = before;
            labelled = true;
        } else if (!read_real(field, APPEND(t->memory, t->values, t->count), e)) {
            return false;
        }
    }
    const int64_t width = t->count - before;
    if (labelled && width <= 1) { /* "column 1" is a header; "b,1,2,3" is a row with its name */
        t->count = before;
        return true;
    }
    if (t->rows++ > 0 && width != t->columns)
        return fail(e, BAD_INPUT,
                    "%" PRId64 " values here and %" PRId64
                    " on earlier lines; if there are decimal commas, write points",
                    width, t->columns);
    t->columns = width;
    return true;
}

/* A spreadsheet's #N/A or #DIV/0! is a bad value, not a comment. */
static bool holds_data(const char *line)
{
    const bool is_error_cell =
        starts_with(line, "#N/A") || (!strchr(line, ' ') && strpbrk(line, "!?"));
    return line[strspn(line, ",; \t")] && (*line != '#' || is_error_cell) && *line != '%' &&
           !starts_with(line, "sep=");
}

bool parse_table(pool *memory, text *contents, triplets *t, error *e)
{
    table numbers = {memory};
    char *rest = contents->data;
    int64_t line_number = 0;
    for (char *line; (line = next_line(&rest));) {
        line_number++;
        line += strspn(line, " \t");
        if (holds_data(line) && !read_line(&numbers, line, e))
            return fail_at(e, "line %" PRId64, line_number);
    }
    if (numbers.count == 0)
        return fail(e, BAD_INPUT, "the file holds no numbers");
    *t = (triplets){.rows = numbers.rows, .columns = numbers.columns};
    if (!triplets_reserve(memory, t, numbers.count, e))
        return false;
    for (int64_t k = 0; k < numbers.count; k++)
        triplets_add(t, k / t->columns, k % t->columns, numbers.values[k]);
    return true;
}
