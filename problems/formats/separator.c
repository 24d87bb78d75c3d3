#include "problems/formats/separator.h"

#include <inttypes.h>
#include <string.h>

#define OF_NUMBERS DIGITS "+-.,eEdD"

char *cell_start(char *at, char separator)
{
    return at + strspn(at, separator == '\t' ? " " : " \t");
}

char *cell_end(char *start, char separator)
{
    for (char *closing; *start == '"' && (closing = strchr(start + 1, '"'));)
        start = closing + 1; /* a doubled quote closes and opens */
    return start + strcspn(start, separator == ' ' ? " \t" : (char[]){separator, '\0'});
}

static bool has_unquoted(const char *words, char mark)
{
    bool is_quoted = false;
    for (const char *c = words; *(c += strcspn(c, (char[]){mark, '"', '\0'})); c++) {
        if (*c == mark && !is_quoted)
            return true;
        is_quoted ^= *c == '"';
    }
    return false;
}

static int64_t lines_with(const line_list *body, char mark)
{
    int64_t count = 0;
    for (int64_t i = 0; i < body->count; i++)
        count += has_unquoted(body->lines[i].words, mark);
    return count;
}

/* Whether a cell would hold a number or a quoted label, then blanks, and then more. */
static bool leaves_blanks_inside(const line_list *body, char separator)
{
    for (int64_t i = 0; i < body->count; i++) {
        for (char *rest = body->lines[i].words; rest;) {
            char *const start = cell_start(rest, separator);
            char *const end = cell_end(start, separator);
            char *const gap = cell_end(start, ' ');
            char *const next = cell_start(gap, ' ');
            const bool is_number =
                strpbrk(start, DIGITS) && gap == start + strspn(start, OF_NUMBERS);
            if (next < end && (*start == '"' || is_number) && strspn(next, DIGITS "+-.") > 0 &&
                next + strspn(next, OF_NUMBERS) >= next + strcspn(next, " \t"))
                return true;
            rest = *end ? end + 1 : NULL;
        }
    }
    return false;
}

/* Without the empty ones at its end. */
static int64_t width_of(char *words, char separator)
{
    int64_t width = 0;
    for (int64_t cells = 1; words; cells++) {
        char *const start = cell_start(words, separator);
        char *const end = cell_end(start, separator);
        width = end > start ? cells : width;
        words = *end ? end + 1 : NULL;
    }
    return width;
}

/* Tabs that only align the columns come in different numbers, between equally many values. */
static bool tabs_only_align(const line_list *body)
{
    const int64_t values = width_of(body->lines[0].words, ' ');
    const int64_t cells = width_of(body->lines[0].words, '\t');
    bool is_ragged = false;
    for (int64_t i = 0; i < body->count; i++) {
        const char *const words = body->lines[i].words;
        if (width_of(body->lines[i].words, ' ') != values || ends_with(words, "\t"))
            return false;
        is_ragged |= width_of(body->lines[i].words, '\t') != cells;
    }
    return is_ragged && values > 1;
}

/* Beside commas, tabs may be mere padding. */
static bool tabs_stand_between_values(const line_list *body)
{
    for (int64_t i = 0; i < body->count; i++)
        if (strstr(body->lines[i].words, ",\t") || strstr(body->lines[i].words, "\t,"))
            return false;
    char *const last = cell_start(body->lines[body->count - 1].words, ' ');
    return width_of(last, '\t') > 1;
}

/* Such as -12, -12,5 or 1,25e-3. */
static bool may_be_one_number(const char *words)
{
    words += strspn(words, " \t+-");
    const char *const comma = words + strspn(words, DIGITS);
    const char *const rest = *comma == ',' && strspn(comma + 1, DIGITS) > 0 ? comma + 1 : comma;
    return comma > words && !rest[strspn(rest, DIGITS "eE+- \t")];
}

/* Lines such as 10,20 are one column with decimal commas, or two columns of whole numbers. */
static bool settle_commas(const line_list *all, const line_list *body, const selection *wanted,
                          char *separator, error *e)
{
    const file_layout *const l = &wanted->layout;
    const bool has_heading = body->count < all->count && !may_be_one_number(all->lines[0].words);
    const int64_t rows = all->count - has_heading;
    const text_line *first = NULL; /* with a comma */
    *separator = ',';
    for (const text_line *line = all->lines + all->count; line-- > all->lines + has_heading;) {
        if (!may_be_one_number(line->words))
            return true;
        first = strchr(line->words, ',') ? line : first;
    }
    const bool is_matrix = wanted->role == THE_MATRIX;
    if (!first || l->decimal_comma == SAID_NO || wanted->column > 1 ||
        (is_matrix ? rows == 2 : rows == 1 && wanted->length == 2))
        return true;
    if (is_matrix || wanted->column > 0 ||
        (has_heading && width_of(all->lines[0].words, ',') > 1)) {
        tell(l, "decimal-comma", "its commas were taken to part two columns");
        return true;
    }
    *separator = ';';
    if (has_heading)
        tell(l, "decimal-point", "its commas were taken as decimal commas, in one column");
    return has_heading ||
           fail(e, BAD_INPUT,
                "line %" PRId64 ": the commas may be decimal commas, or part two columns; give %s "
                "or decimal-point",
                first->number, option_for(l, "decimal-comma").text);
}

/* A heading may hold any character, so the lines below it decide. */
bool find_separator(const line_list *all, const selection *wanted, char *separator, error *e)
{
    const file_layout *const l = &wanted->layout;
    const bool has_heading = all->count > 1 && !may_be_one_number(all->lines[0].words);
    const line_list body = {all->lines + has_heading, all->count - has_heading};
    const bool has_commas = lines_with(&body, ',') > 0;
    *separator = ' ';
    if (l->blanks == SAID_YES)
        return true;
    if (2 * lines_with(&body, ';') >= body.count) {
        *separator = ';';
    } else if (2 * lines_with(&body, '\t') >= body.count &&
               (!has_commas || tabs_stand_between_values(&body))) {
        if (leaves_blanks_inside(&body, '\t') || tabs_only_align(&body))
            tell(l, NULL, "any run of blanks and tabs was taken to part two cells");
        else
            *separator = '\t';
    } else if (has_commas && !leaves_blanks_inside(&body, ',')) {
        if (l->decimal_comma != SAID_YES)
            return settle_commas(all, &body, wanted, separator, e);
        *separator = strchr(body.lines[0].words, '"') ? ',' : ' ';
    }
    return true;
}
