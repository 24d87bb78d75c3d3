#include "experiments/report/tables.h"

#include "experiments/report/notes.h"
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

static const char *number_in(pool *memory, const curve_record *c, double value)
{
    return c->failure ? NULL : format(memory, "%.17g", fabs(value));
}

static void add_csv_row(text *csv, const curve_record *c, const char *const *columns, size_t count)
{
    SCOPED_POOL(memory);
    const text_pair cells[] = {
        {"matrix", c->matrix},
        {"case", c->case_name},
        {"seed", c->seed < 0 ? NULL : format(&memory, "%" PRId64, c->seed)},
        {"name", c->name},
        {"method", c->method},
        {"label", c->label},
        {"metric", c->metric},
        {"steps", number_in(&memory, c, (double)c->steps)},
        {"products", number_in(&memory, c, (double)c->products)},
        {"best", number_in(&memory, c, c->best)},
        {"products_to_best", number_in(&memory, c, (double)c->products_to_best)},
        {"final", number_in(&memory, c, c->final)},
        {"stop", c->outcome.stop},
        {"failure", c->failure},
        {"scale", c->failure             ? NULL
                  : c->is_drawn_relative ? "relative"
                                         : "absolute"},
        {"floor", c->floor},
        {"points", spacing_names[c->outcome.spacing]},
        {"uncounted", c->outcome.is_uncounted ? "yes" : NULL}};
    for (size_t i = 0; i < count; i++) {
        for (size_t j = 0; j < COUNT(cells); j++)
            if (same(cells[j].key, columns[i]))
                add_csv_field(csv, cells[j].value);
        text_add(csv, i + 1 < count ? "," : "\n");
    }
}

static text csv_of(pool *memory, const manifest *run, const char *const *columns, size_t count)
{
    text csv = {memory};
    for (size_t i = 0; i < count; i++)
        text_printf(&csv, "%s%s", columns[i], i + 1 < count ? "," : "\n");
    for (size_t i = 0; i < run->curve_count; i++)
        add_csv_row(&csv, &run->curves[i], columns, count);
    return csv;
}

static void add_tex(text *tex, const char *before, const char *string)
{
    text_add(tex, before);
    tex_add_plain(tex, string);
}

static void add_tex_row(text *tex, const curve_record *first, size_t count)
{
    double least = INFINITY;
    for (size_t i = 0; i < count; i++)
        least = fmin(least, cost_of(&first[i]));
    add_tex(tex, "", first->matrix);
    add_tex(tex, " & ", case_in_words(tex->memory, first));
    for (const curve_record *next = first; next < first + count; next++) {
        if (isinf(cost_of(next)))
            text_add(tex, next->outcome.is_uncounted          ? " & uncounted"
                          : next->failure || next->is_excused ? " & n/a"
                                                              : " & --");
        else
            text_printf(tex, cost_of(next) == least ? " & \\textbf{%.0f}" : " & %.0f",
                        cost_of(next));
    }
    text_add(tex, " \\\\\n");
}

static text tex_of(pool *memory, const manifest *run)
{
    const size_t count = curves_per_system(run);
    text tex = {memory};
    text_printf(&tex,
                "%% Products to reach the tolerance, the fewest in bold. --: not reached. n/a: not "
                "run, or not judged.\n\\begin{tabular}{ll*{%zu}{r}}\n\\hline\nMatrix & Case",
                count);
    for (size_t i = 0; i < count && i < run->curve_count; i++)
        add_tex(&tex, " & ", run->curves[i].label);
    text_add(&tex, " \\\\\n\\hline\n");
    for (size_t i = 0; i + count <= run->curve_count; i += count)
        add_tex_row(&tex, &run->curves[i], count);
    text_add(&tex, "\\hline\n\\end{tabular}\n");
    return tex;
}

bool summary_write(const char *folder, const manifest *run, error *e)
{
    static const char *const columns[] = {"matrix", "case",     "name",     "method", "metric",
                                          "steps",  "products", "best",     "stop",   "failure",
                                          "floor",  "points",   "uncounted"};
    SCOPED_POOL(memory);
    const text csv = csv_of(&memory, run, columns, COUNT(columns));
    const text tex = tex_of(&memory, run);
    return write_file(format(&memory, "%s/summary.csv", folder), &csv, e) &&
           write_file(format(&memory, "%s/summary.tex", folder), &tex, e);
}

static void add_power_of_ten(text *tex, double value)
{
    char *const digits = format(tex->memory, "%.1e", value);
    char *const exponent = strchr(digits, 'e');
    if (!exponent || value == 0)
        text_add(tex, value == 0 ? " & $0$" : " & --");
    else
        text_printf(tex, " & $%.3s \\times 10^{%ld}$", digits, strtol(exponent + 1, NULL, 10));
}

static void add_table_row(text *tex, const curve_record *c, bool has_math)
{
    text_add(tex, " & ");
    tex_add_label(tex, c->label, has_math);
    text_add(tex, remarks_on(tex->memory, c));
    if (c->failure) {
        add_tex(tex, " & \\multicolumn{5}{l}{", c->outcome.stop);
        text_add(tex, "} \\\\\n");
        return;
    }
    text_printf(tex, " & %" PRId64 " & %" PRId64, c->steps, c->products);
    add_power_of_ten(tex, c->best);
    text_add(tex, c->floor ? "\\rlap{*}" : "");
    text_printf(tex, " & %" PRId64, c->products_to_best);
    add_power_of_ten(tex, c->final);
    text_add(tex, " \\\\\n");
}

static text table_of(pool *memory, const manifest *run, bool has_math)
{
    text tex = {memory};
    text_add(&tex,
             "% Best and Final are values of each case's metric, over its first value where the\n"
             "% case says (relative). At: the products up to the best.\n"
             "\\begin{tabular}{llrrrrr}\n\\hline\n"
             "Case & Method & Steps & Products & Best & At & Final \\\\\n");
    const char *previous = "";
    bool has_floor = false;
    for (const curve_record *c = run->curves; c < run->curves + run->curve_count; c++) {
        const char *name = case_in_words(memory, c);
        if (run->is_sweep)
            name = format(memory, "%s, %s", c->matrix, name);
        if (c->is_drawn_relative)
            name = format(memory, "%s (relative)", name);
        has_floor |= c->floor != NULL;
        if (!same(name, previous))
            add_tex(&tex, "\\hline\n\\rule{0pt}{2.5ex}", name);
        previous = name;
        add_table_row(&tex, c, has_math);
    }
    text_add(&tex, "\\hline\n");
    if (has_floor)
        text_add(&tex, "\\multicolumn{7}{l}{* This floor may be the reference solution's, not the "
                       "method's.} \\\\\n");
    text_add(&tex, "\\end{tabular}\n");
    return tex;
}

static bool is_drawn_relative(const config *c, const curve_record *entry)
{
    for (const case_spec *s = c->cases; s < c->cases + c->case_count; s++)
        if (same(s->name, entry->case_name))
            return s->plot.is_relative;
    return false;
}

/* A copy of the manifest with each curve's values as its figure has them. */
static manifest as_drawn(pool *memory, const config *c, const manifest *run)
{
    manifest copy = *run;
    copy.curves = NEW(memory, curve_record, run->curve_count);
    for (size_t i = 0; i < run->curve_count; i++) {
        curve_record *const r = &copy.curves[i];
        *r = run->curves[i];
        r->is_drawn_relative = is_drawn_relative(c, r) && r->first > 0;
        r->best /= r->is_drawn_relative ? r->first : 1;
        r->final /= r->is_drawn_relative ? r->first : 1;
    }
    return copy;
}

bool table_write(const char *folder, const config *c, const manifest *run, error *e)
{
    static const char *const columns[] = {
        "matrix",   "case",  "seed",     "name",  "label",
        "metric",   "steps", "products", "best",  "products_to_best",
        "final",    "stop",  "scale",    "floor", "points",
        "uncounted"};
    SCOPED_POOL(memory);
    const char *const stem = format(&memory, "%s/%s-table", folder, run->name);
    if (is_input(c, format(&memory, "%s.csv", stem)))
        return !c->figure.has_table ||
               fail(e, BAD_INPUT, "the table would replace %s.csv, which the config reads", stem);
    if (!c->figure.has_table) {
        remove(format(&memory, "%s.csv", stem));
        remove(format(&memory, "%s.tex", stem));
        return true;
    }
    const manifest drawn = as_drawn(&memory, c, run);
    const text csv = csv_of(&memory, &drawn, columns, COUNT(columns));
    const text tex = table_of(&memory, &drawn, c->figure.has_math);
    return write_file(format(&memory, "%s.csv", stem), &csv, e) &&
           write_file(format(&memory, "%s.tex", stem), &tex, e);
}
