#include "experiments/report/cells.h"

#include "support/files.h"
#include "support/tex.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Quoted where needed; and text that a spreadsheet would take for a formula gets an apostrophe. */
static void add_csv_field(text *csv, const char *string)
{
    if (!string || !*string)
        return;
    const char *const quote = strpbrk(string, ",\"\n\r") ? "\"" : "";
    text_printf(csv, "%s%s", quote, strchr("=+-@\t", *string) ? "'" : "");
    for (; *string; string++)
        text_printf(csv, *string == '"' ? "\"%c" : "%c", *string);
    text_add(csv, quote);
}

void add_csv_row(text *csv, const char *const *cells, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        add_csv_field(csv, cells[i]);
        text_add(csv, i + 1 < count ? "," : "\n");
    }
}

const char *csv_number(pool *memory, double value, int digits)
{
    return isnan(value) ? NULL : format(memory, "%.*g", digits, value);
}

const char *csv_count(pool *memory, int64_t count)
{
    return count < 0 ? NULL : format(memory, "%" PRId64, count);
}

void add_tex_cell(text *tex, const char *before, const char *string)
{
    text_add(tex, before);
    tex_add_plain(tex, string);
}

void add_power_of_ten(text *tex, double value)
{
    char *const digits = format(tex->memory, "%.1e", value);
    char *const exponent = strchr(digits, 'e');
    if (!exponent || value == 0)
        text_add(tex, value == 0 ? " & $0$" : " & --");
    else
        text_printf(tex, " & $%.3s \\times 10^{%ld}$", digits, strtol(exponent + 1, NULL, 10));
}

bool write_table(const config *c, const char *stem, const text *csv, const text *tex, error *e)
{
    SCOPED_POOL(memory);
    const char *const csv_path = format(&memory, "%s.csv", stem);
    const char *const tex_path = format(&memory, "%s.tex", stem);
    if (is_input(c, csv_path))
        return !csv ||
               fail(e, BAD_INPUT, "the table would replace %s, which the config reads", csv_path);
    if (csv)
        return write_file(csv_path, csv, e) && (!tex || write_file(tex_path, tex, e));
    remove(csv_path);
    remove(tex_path);
    return true;
}
