#include "problems/formats/cells.h"

#include "problems/formats/separator.h"
#include "support/numbers.h"

#include <string.h>
#include <strings.h>

bool parse_cell(const char *cell, double value[2])
{
    char copy[128];
    value[1] = 0;
    if (parse_real(cell, value) || parse_complex(cell, value))
        return true;
    const size_t length = strlen(cell);
    if (length >= sizeof copy || !strchr(cell, ','))
        return false;
    for (size_t i = 0; i <= length; i++)
        copy[i] = (char)(cell[i] == ',' ? '.' : cell[i]);
    return parse_real(copy, value) || parse_complex(copy, value);
}

/* What a spreadsheet shows for a number: #DIV/0!, #N/A, #NV, or #### in a narrow column. */
static bool is_error_value(const char *word, size_t length)
{
    if (*word != '#' || length < 3 || memchr(word, ' ', length))
        return false;
    return strspn(word, "#") >= length || strchr("!?", word[length - 1]) ||
           (length <= 4 && word[1] == 'N' && word[length - 1] >= 'A' && word[length - 1] <= 'Z');
}

cell_kind kind_of_cell(const char *cell)
{
    static const char *const missing[] = {"na",       "n/a",  "n.a.", "<na>",    "nan", "inf",
                                          "infinity", "null", "none", "missing", "",    "-",
                                          "--",       "?",    "–",    "—",       "∞",   "."};
    if (!*cell || parse_cell(cell, (double[2]){0}))
        return *cell ? NUMBER : EMPTY;
    const char *const bare = cell + (*cell == '-' || *cell == '+');
    for (size_t i = 0; i < COUNT(missing); i++)
        if (strcasecmp(bare, missing[i]) == 0)
            return MISSING;
    if (is_error_value(cell, strlen(cell)) || starts_with(cell, "Err:"))
        return MISSING;
    return strspn(bare + (*bare == '.'), DIGITS) > 0 ? BOTCHED : WORD;
}

/* Typesetting and some spreadsheets write U+2212, or an en dash, for the minus sign. */
static void replace_minus_signs(text *contents)
{
    char *out = strchr(contents->data, '\xE2');
    if (!out)
        return;
    for (const char *in = out; *in; in++) {
        const bool is_minus =
            starts_with(in, "−") || (starts_with(in, "–") && strspn(in + 3, DIGITS ".") > 0);
        *out++ = (char)(is_minus ? '-' : *in);
        in += is_minus ? 2 : 0;
    }
    *out = '\0';
    contents->length = (size_t)(out - contents->data);
}

static bool is_comment(const char *words)
{
    const size_t first = strcspn(words, ",; \t");
    if (!is_error_value(words, first))
        return *words == '#' || *words == '%' || starts_with(words, "sep=");
    return words[first] == ' ' && kind_of_cell(words + first + 1) == WORD;
}

/* A heading that is wrapped in its cell has line ends inside its quotes. */
static void join_wrapped_cells(char *line)
{
    for (char *c = line; *(c += strcspn(c, "\"\n")) == '"'; c++) {
        char *const closing = strchr(c + 1, '"');
        if (!closing || (c > line && !strchr(",;\t", c[-1])))
            continue;
        for (c++; c < closing; c++)
            *c = (char)(*c == '\n' ? ' ' : *c);
    }
}

static line_list gather_lines(pool *memory, text *contents)
{
    line_list all = {0};
    char *rest = contents->data;
    for (int64_t number = 1; rest && *rest; number++) {
        if (all.count == 0 && *rest != '#' && *rest != '%')
            join_wrapped_cells(rest);
        char *const words = next_line(&rest);
        const char *const start = words + strspn(words, " \t");
        if (*start && !is_comment(start))
            *APPEND(memory, all.lines, all.count) = (text_line){words, number};
    }
    return all;
}

/* Ends the cell [start, end) with a NUL, and returns it. */
static const char *cut_out(char *start, char *end)
{
    while (end > start && strchr(" \t", end[-1]))
        end--;
    if (*start == '"' && end > start + 1 && end[-1] == '"') {
        for (end--; end > start + 1 && end[-1] == ' ';)
            end--;
        while (start + 1 < end && start[1] == ' ')
            *++start = '"';
    }
    *end = '\0';
    return start;
}

static void split_line(pool *memory, text_line line, grid *g, int64_t *count)
{
    grid_row *const row = APPEND(memory, g->rows, g->row_count);
    *row = (grid_row){line.number, *count};
    for (char *rest = line.words; rest; row->count++) {
        char *const start = cell_start(rest, g->separator);
        char *const end = cell_end(start, g->separator);
        if (g->separator == ' ' && !*start)
            return;
        rest = *end ? end + 1 : NULL;
        *APPEND(memory, g->cells, *count) = cut_out(start, end);
    }
}

bool split_cells(pool *memory, text *contents, const selection *wanted, grid *g, error *e)
{
    SCOPED_POOL(scratch);
    replace_minus_signs(contents);
    const line_list all = gather_lines(&scratch, contents);
    int64_t count = 0;
    *g = (grid){0};
    if (all.count > 0 && !find_separator(&all, wanted, &g->separator, e))
        return false;
    for (int64_t i = 0; i < all.count; i++)
        split_line(memory, all.lines[i], g, &count);
    return true;
}
