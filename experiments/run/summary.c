#include "experiments/run/summary.h"

#include "experiments/run/manifest.h"
#include "experiments/run/notes.h"
#include "support/files.h"
#include "support/tex.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

double cost_of(const cJSON *entry)
{
    return same(json_string(entry, "stop", ""), "tolerance") && !json_flag(entry, "excused")
               ? json_number(entry, "products", 0)
               : (double)INFINITY;
}

int curves_per_system(const cJSON *manifest)
{
    const cJSON *const first = cJSON_GetArrayItem(json_get(manifest, "curves"), 0);
    int count = 1;
    for (const cJSON *c = first ? first->next : NULL;
         c && !same(json_string(c, "name", ""), json_string(first, "name", "")); c = c->next)
        count++;
    return count;
}

/* Quoted where needed; and text that a spreadsheet would take for a formula gets an apostrophe. */
static void add_csv_field(text *csv, const cJSON *value)
{
    if (cJSON_IsNumber(value))
        text_printf(csv, "%.17g", value->valuedouble);
    const char *string = cJSON_IsTrue(value) ? "yes" : cJSON_GetStringValue(value);
    if (!string || !*string)
        return;
    const char *const quote = strpbrk(string, ",\"\n\r") ? "\"" : "";
    text_printf(csv, "%s%s", quote, strchr("=+-@\t", *string) ? "'" : "");
    for (; *string; string++)
        text_printf(csv, *string == '"' ? "\"%c" : "%c", *string);
    text_add(csv, quote);
}

static text csv_of(pool *memory, const cJSON *manifest, const char *const *columns, size_t count)
{
    text csv = {memory};
    for (size_t i = 0; i < count; i++)
        text_printf(&csv, "%s%s", columns[i], i + 1 < count ? "," : "\n");
    const cJSON *c = NULL;
    cJSON_ArrayForEach (c, json_get(manifest, "curves")) {
        for (size_t i = 0; i < count; i++) {
            add_csv_field(&csv, json_get(c, columns[i]));
            text_add(&csv, i + 1 < count ? "," : "\n");
        }
    }
    return csv;
}

static void add_tex(text *tex, const char *before, const char *string)
{
    text_add(tex, before);
    tex_add_plain(tex, string);
}

/* Returns the first curve of the next system. */
static const cJSON *add_tex_row(text *tex, const cJSON *first, int count)
{
    double least = INFINITY;
    const cJSON *c = first;
    for (int i = 0; c && i < count; i++, c = c->next)
        least = fmin(least, cost_of(c));
    add_tex(tex, "", json_string(first, "matrix", ""));
    add_tex(tex, " & ", case_in_words(tex->memory, first));
    for (const cJSON *next = first; next != c; next = next->next) {
        if (isinf(cost_of(next)))
            text_add(tex, json_flag(next, "uncounted")                              ? " & uncounted"
                          : json_get(next, "failure") || json_flag(next, "excused") ? " & n/a"
                                                                                    : " & --");
        else
            text_printf(tex, cost_of(next) == least ? " & \\textbf{%.0f}" : " & %.0f",
                        cost_of(next));
    }
    text_add(tex, " \\\\\n");
    return c;
}

static text tex_of(pool *memory, const cJSON *manifest)
{
    const cJSON *const curves = json_get(manifest, "curves");
    const int count = curves_per_system(manifest);
    text tex = {memory};
    text_printf(&tex,
                "%% Products to reach the tolerance, the fewest in bold. --: not reached. n/a: not "
                "run, or not judged.\n\\begin{tabular}{ll*{%d}{r}}\n\\hline\nMatrix & Case",
                count);
    for (int i = 0; i < count; i++)
        add_tex(&tex, " & ", json_string(cJSON_GetArrayItem(curves, i), "label", ""));
    text_add(&tex, " \\\\\n\\hline\n");
    for (const cJSON *c = cJSON_GetArrayItem(curves, 0); c;)
        c = add_tex_row(&tex, c, count);
    text_add(&tex, "\\hline\n\\end{tabular}\n");
    return tex;
}

bool summary_write(const char *folder, const cJSON *manifest, error *e)
{
    static const char *const columns[] = {"matrix", "case",     "name",     "method", "metric",
                                          "steps",  "products", "best",     "stop",   "failure",
                                          "floor",  "points",   "uncounted"};
    SCOPED_POOL(memory);
    const text csv = csv_of(&memory, manifest, columns, COUNT(columns));
    const text tex = tex_of(&memory, manifest);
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

static void add_table_row(text *tex, const cJSON *c, bool has_math)
{
    text_add(tex, " & ");
    tex_add_label(tex, json_string(c, "label", ""), has_math);
    text_add(tex, remarks_on(tex->memory, c));
    if (json_get(c, "failure")) {
        add_tex(tex, " & \\multicolumn{5}{l}{", json_string(c, "stop", ""));
        text_add(tex, "} \\\\\n");
        return;
    }
    text_printf(tex, " & %.0f & %.0f", json_number(c, "steps", 0), json_number(c, "products", 0));
    add_power_of_ten(tex, json_number(c, "best", NAN));
    text_add(tex, json_get(c, "floor") ? "\\rlap{*}" : "");
    text_printf(tex, " & %.0f", json_number(c, "products_to_best", 0));
    add_power_of_ten(tex, json_number(c, "final", NAN));
    text_add(tex, " \\\\\n");
}

static text table_of(pool *memory, const cJSON *manifest, bool has_math)
{
    text tex = {memory};
    text_add(&tex,
             "% Best and Final are values of each case's metric, over its first value where the\n"
             "% case says (relative). At: the products up to the best.\n"
             "\\begin{tabular}{llrrrrr}\n\\hline\n"
             "Case & Method & Steps & Products & Best & At & Final \\\\\n");
    const char *previous = "";
    bool has_floor = false;
    const cJSON *c = NULL;
    cJSON_ArrayForEach (c, json_get(manifest, "curves")) {
        const char *name = case_in_words(memory, c);
        if (json_flag(manifest, "sweep"))
            name = format(memory, "%s, %s", json_string(c, "matrix", ""), name);
        if (same(json_string(c, "scale", ""), "relative"))
            name = format(memory, "%s (relative)", name);
        has_floor |= json_get(c, "floor") != NULL;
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

static bool is_drawn_relative(const config *c, const cJSON *entry)
{
    for (const case_spec *s = c->cases; s < c->cases + c->case_count; s++)
        if (same(s->name, json_string(entry, "case", "")))
            return json_flag(s->plot, "relative");
    return false;
}

/* A copy of the manifest with each curve's values as its figure has them. */
static const cJSON *as_drawn(pool *memory, const config *c, const cJSON *manifest)
{
    cJSON *const holder = json_object(memory), *const copy = cJSON_Duplicate(manifest, true);
    cJSON_AddItemToObject(holder, "manifest", copy);
    cJSON *entry = NULL;
    cJSON_ArrayForEach (entry, cJSON_GetObjectItemCaseSensitive(copy, "curves")) {
        const double first = json_number(entry, "first", 0);
        const bool is_relative = is_drawn_relative(c, entry) && first > 0;
        static const char *const keys[] = {"best", "final"};
        for (size_t i = 0; is_relative && i < COUNT(keys); i++)
            cJSON_ReplaceItemInObjectCaseSensitive(
                entry, keys[i], cJSON_CreateNumber(json_number(entry, keys[i], NAN) / first));
        if (!json_get(entry, "failure"))
            cJSON_AddStringToObject(entry, "scale", is_relative ? "relative" : "absolute");
    }
    return copy;
}

bool table_write(const char *folder, const config *c, const cJSON *manifest, error *e)
{
    const cJSON *const plot = c->plot;
    static const char *const columns[] = {
        "matrix",   "case",  "seed",     "name",  "label",
        "metric",   "steps", "products", "best",  "products_to_best",
        "final",    "stop",  "scale",    "floor", "points",
        "uncounted"};
    SCOPED_POOL(memory);
    const char *const stem =
        format(&memory, "%s/%s-table", folder, json_string(manifest, "name", ""));
    if (is_input(c, format(&memory, "%s.csv", stem)))
        return !json_flag(plot, "table") ||
               fail(e, BAD_INPUT, "the table would replace %s.csv, which the config reads", stem);
    if (!json_flag(plot, "table")) {
        remove(format(&memory, "%s.csv", stem));
        remove(format(&memory, "%s.tex", stem));
        return true;
    }
    const cJSON *const drawn = as_drawn(&memory, c, manifest);
    const text csv = csv_of(&memory, drawn, columns, COUNT(columns));
    const text tex = table_of(&memory, drawn, json_flag(plot, "math"));
    return write_file(format(&memory, "%s.csv", stem), &csv, e) &&
           write_file(format(&memory, "%s.tex", stem), &tex, e);
}
