#include "experiments/run/summary.h"

#include "support/files.h"

#include <math.h>
#include <string.h>

double cost_of(const cJSON *curve)
{
    return same(json_string(curve, "stop", ""), "tolerance") ? json_number(curve, "products", 0)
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
    const char *string = cJSON_GetStringValue(value);
    if (!string || !*string)
        return;
    const char *const quote = strpbrk(string, ",\"\n\r") ? "\"" : "";
    text_printf(csv, "%s%s", quote, strchr("=+-@\t", *string) ? "'" : "");
    for (; *string; string++)
        text_printf(csv, *string == '"' ? "\"%c" : "%c", *string);
    text_add(csv, quote);
}

static text csv_of(pool *memory, const cJSON *manifest)
{
    static const char *const columns[] = {"matrix", "case",     "name", "method", "metric",
                                          "steps",  "products", "best", "stop",   "failure"};
    text csv = {memory};
    for (size_t i = 0; i < COUNT(columns); i++)
        text_printf(&csv, "%s%s", columns[i], i + 1 < COUNT(columns) ? "," : "\n");
    const cJSON *c = NULL;
    cJSON_ArrayForEach (c, json_get(manifest, "curves")) {
        for (size_t i = 0; i < COUNT(columns); i++) {
            add_csv_field(&csv, json_get(c, columns[i]));
            text_add(&csv, i + 1 < COUNT(columns) ? "," : "\n");
        }
    }
    return csv;
}

static void add_tex(text *tex, const char *before, const char *string)
{
    static const char specials[] = "\\~^<>|";
    static const char *const commands[] = {"backslash", "asciitilde", "asciicircum",
                                           "less",      "greater",    "bar"};
    text_add(tex, before);
    for (; *string; string++) {
        const char *const special = strchr(specials, *string);
        if (special)
            text_printf(tex, "\\text%s{}", commands[special - specials]);
        else
            text_printf(tex,
                        strchr("#$%&_{}", *string) ? "\\%c"
                        : strchr("[*", *string)    ? "{%c}"
                                                   : "%c",
                        *string == '\n' ? ' ' : *string);
    }
}

/* Returns the first curve of the next system. */
static const cJSON *add_tex_row(text *tex, const cJSON *first, int count)
{
    double least = INFINITY;
    const cJSON *c = first;
    for (int i = 0; c && i < count; i++, c = c->next)
        least = fmin(least, cost_of(c));
    add_tex(tex, "", json_string(first, "matrix", ""));
    add_tex(tex, " & ", json_string(first, "case", ""));
    for (const cJSON *next = first; next != c; next = next->next) {
        if (isinf(cost_of(next)))
            text_add(tex, json_get(next, "failure") ? " & n/a" : " & --");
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
                "run.\n\\begin{tabular}{ll*{%d}{r}}\n\\hline\nMatrix & Case",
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
    SCOPED_POOL(memory);
    const text csv = csv_of(&memory, manifest);
    const text tex = tex_of(&memory, manifest);
    return write_file(format(&memory, "%s/summary.csv", folder), &csv, e) &&
           write_file(format(&memory, "%s/summary.tex", folder), &tex, e);
}
