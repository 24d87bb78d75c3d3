#include "experiments/report/tables.h"

#include "experiments/model/profile.h"
#include "experiments/report/cells.h"
#include "experiments/report/matrices.h"
#include "experiments/report/notes.h"
#include "experiments/report/typeset.h"
#include "support/files.h"
#include "support/tex.h"

#include <inttypes.h>
#include <math.h>

static const char *reading(pool *memory, const curve_record *c, double value)
{
    return c->failure ? NULL : format(memory, "%.17g", fabs(value));
}

static const char *mark_of_stored(const curve_record *c)
{
    return same(c->method, "history") ? " (stored)" : "";
}

static const char *seconds_of(pool *memory, const curve_record *c, double seconds)
{
    return has_time(c) ? csv_number(memory, seconds, 17) : NULL;
}

static void add_curve_row(text *csv, const curve_record *c, const matrix_record *a,
                          const char *const *columns, size_t count)
{
    SCOPED_POOL(memory);
    const text_pair cells[] = {
        {"matrix", c->matrix},
        {"case", c->case_name},
        {"seed", csv_count(&memory, c->seed)},
        {"name", c->name},
        {"method", c->method},
        {"label", c->label},
        {"metric", c->metric},
        {"steps", reading(&memory, c, (double)c->steps)},
        {"products", reading(&memory, c, (double)c->products)},
        {"best", reading(&memory, c, c->best)},
        {"products_to_best", reading(&memory, c, (double)c->products_to_best)},
        {"final", reading(&memory, c, c->final)},
        {"stop", c->outcome.stop},
        {"failure", c->failure},
        {"scale", c->failure             ? NULL
                  : c->is_drawn_relative ? "relative"
                                         : "absolute"},
        {"floor", c->floor},
        {"points", spacing_names[c->outcome.spacing]},
        {"uncounted", c->outcome.is_uncounted ? "yes" : NULL},
        {"rows", a ? csv_count(&memory, a->rows) : NULL},
        {"columns", a ? csv_count(&memory, a->columns) : NULL},
        {"nonzeros", a ? csv_count(&memory, a->nonzeros) : NULL},
        {"rank", a ? csv_count(&memory, a->rank) : NULL},
        {"condition", a ? csv_number(&memory, a->condition, CONDITION_DIGITS) : NULL},
        {"seconds", seconds_of(&memory, c, c->time.median)},
        {"least_seconds", seconds_of(&memory, c, c->time.least)},
        {"most_seconds", seconds_of(&memory, c, c->time.most)}};
    const char **const row = NEW(&memory, const char *, count);
    for (size_t i = 0; i < count; i++)
        for (size_t j = 0; j < COUNT(cells); j++)
            row[i] = same(cells[j].key, columns[i]) ? cells[j].value : row[i];
    add_csv_row(csv, row, count);
}

static text csv_of(pool *memory, const manifest *run, const char *const *columns, size_t count)
{
    text csv = {memory};
    const matrix_record *a = NULL;
    add_csv_row(&csv, columns, count);
    for (const curve_record *c = run->curves; c < run->curves + run->curve_count; c++) {
        a = matrix_of(run, c, a);
        add_curve_row(&csv, c, a, columns, count);
    }
    return csv;
}

static void add_tex_row(text *tex, const curve_record *first, size_t count)
{
    double least = INFINITY;
    for (size_t i = 0; i < count; i++)
        least = fmin(least, cost_of(&first[i], BY_PRODUCTS));
    add_tex_cell(tex, "", first->matrix);
    add_tex_cell(tex, " & ", case_in_words(tex->memory, first));
    for (const curve_record *next = first; next < first + count; next++) {
        const double cost = cost_of(next, BY_PRODUCTS);
        if (isinf(cost))
            text_add(tex, next->outcome.is_uncounted          ? " & uncounted"
                          : next->failure || next->is_excused ? " & n/a"
                                                              : " & --");
        else
            text_printf(tex, cost == least ? " & \\textbf{%.0f}" : " & %.0f", cost);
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
        add_tex_cell(&tex, " & ",
                     format(memory, "%s%s", run->curves[i].label, mark_of_stored(&run->curves[i])));
    text_add(&tex, " \\\\\n\\hline\n");
    for (size_t i = 0; i + count <= run->curve_count; i += count)
        add_tex_row(&tex, &run->curves[i], count);
    text_add(&tex, "\\hline\n\\end{tabular}\n");
    return tex;
}

bool summary_write(const char *folder, const manifest *run, error *e)
{
    static const char *const columns[] = {"matrix",   "case",     "name",      "method", "metric",
                                          "steps",    "products", "best",      "stop",   "failure",
                                          "floor",    "points",   "uncounted", "rows",   "columns",
                                          "nonzeros", "rank",     "condition", "seconds"};
    SCOPED_POOL(memory);
    const text csv = csv_of(&memory, run, columns, COUNT(columns));
    const text tex = tex_of(&memory, run);
    return write_file(format(&memory, "%s/summary.csv", folder), &csv, e) &&
           write_file(format(&memory, "%s/summary.tex", folder), &tex, e);
}

static void add_seconds(text *tex, const curve_record *c)
{
    const timing *const t = &c->time;
    if (!has_time(c)) {
        text_add(tex, " & -- &");
        return;
    }
    text_printf(tex, " & %s &", seconds_in_words(tex->memory, t->median, t));
    if (t->repeats > 1)
        text_printf(tex, " (%s--%s)", seconds_in_words(tex->memory, t->least, t),
                    seconds_in_words(tex->memory, t->most, t));
}

static void add_table_row(text *tex, const curve_record *c, bool has_math, bool has_times)
{
    text_add(tex, " & ");
    tex_add_label(tex, c->label, has_math);
    text_printf(tex, "%s%s", mark_of_stored(c), remarks_on(tex->memory, c));
    if (c->failure) {
        add_tex_cell(tex, " & \\multicolumn{5}{l}{", c->outcome.stop);
        text_add(tex, "} \\\\\n");
        return;
    }
    text_printf(tex, " & %" PRId64 " & %" PRId64, c->steps, c->products);
    add_power_of_ten(tex, c->best);
    text_add(tex, c->floor ? "\\rlap{*}" : "");
    text_printf(tex, " & %" PRId64, c->products_to_best);
    add_power_of_ten(tex, c->final);
    if (has_times)
        add_seconds(tex, c);
    text_add(tex, " \\\\\n");
}

static const char *heading_of(pool *memory, const manifest *run, const curve_record *c)
{
    return format(memory, "%s%s%s%s", run->is_sweep ? c->matrix : "", run->is_sweep ? ", " : "",
                  case_in_words(memory, c), c->is_drawn_relative ? " (relative)" : "");
}

static text table_of(pool *memory, const manifest *run, bool has_math)
{
    const bool has_times = has_any_time(run);
    text tex = {memory};
    text_printf(
        &tex,
        "%% Best and Final are values of each case's metric, over its first value where the\n"
        "%% case says (relative). At: the products up to the best.\n%s"
        "\\begin{tabular}{llrrrrr%s}\n\\hline\n"
        "Case & Method & Steps & Products & Best & At & Final%s \\\\\n",
        has_times ? "% Seconds: the median of the timed runs, and their range.\n" : "",
        has_times ? "r@{\\,}l" : "", has_times ? " & \\multicolumn{2}{c}{Seconds}" : "");
    const char *previous = "";
    bool has_floor = false;
    for (const curve_record *c = run->curves; c < run->curves + run->curve_count; c++) {
        const char *const heading = heading_of(memory, run, c);
        has_floor |= c->floor != NULL;
        if (!same(heading, previous))
            add_tex_cell(&tex, "\\hline\n\\rule{0pt}{2.5ex}", heading);
        previous = heading;
        add_table_row(&tex, c, has_math, has_times);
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

static bool results_write(const char *stem, const config *c, const manifest *run, error *e)
{
    static const char *const columns[] = {
        "matrix",    "case",    "seed",          "name",         "label",
        "metric",    "steps",   "products",      "best",         "products_to_best",
        "final",     "stop",    "scale",         "floor",        "points",
        "uncounted", "seconds", "least_seconds", "most_seconds", "method"};
    SCOPED_POOL(memory);
    if (!c->figure.has_table)
        return write_table(c, stem, NULL, NULL, e);
    const manifest drawn = as_drawn(&memory, c, run);
    const text csv = csv_of(&memory, &drawn, columns, COUNT(columns));
    const text tex = table_of(&memory, &drawn, c->figure.has_math);
    return write_table(c, stem, &csv, &tex, e);
}

static void add_profile(text *csv, const manifest *run, const case_spec *spec)
{
    SCOPED_POOL(memory);
    const profile all = profile_of(&memory, run, spec);
    for (const method_profile *m = all.methods; m < all.methods + all.method_count; m++) {
        for (const profile_step *step = m->steps; step < m->steps + m->step_count; step++) {
            const char *const cells[] = {
                spec->name,
                m->curve->name,
                m->curve->label,
                abscissa_names[spec->plot.x_axis],
                csv_number(&memory, step->factor, 17),
                csv_number(&memory, (double)step->solved / (double)m->systems, 17),
                csv_count(&memory, (int64_t)step->solved),
                csv_count(&memory, (int64_t)m->systems)};
            add_csv_row(csv, cells, COUNT(cells));
        }
    }
}

static bool profiles_write(const char *stem, const config *c, const manifest *run, error *e)
{
    SCOPED_POOL(memory);
    text csv = {&memory};
    bool has_any = false;
    text_add(&csv, "case,name,label,cost,factor,share,solved,systems\n");
    for (const case_spec *spec = c->cases; spec < c->cases + c->case_count; spec++) {
        if (!is_first_of_name(c, spec) || !has_profile(c, spec))
            continue;
        if (!check_costs(run, spec, e))
            return false;
        add_profile(&csv, run, spec);
        has_any = true;
    }
    return write_table(c, stem, has_any ? &csv : NULL, NULL, e);
}

bool tables_write(const char *folder, const config *c, const manifest *run, error *e)
{
    SCOPED_POOL(memory);
    const char *const stem = format(&memory, "%s/%s", folder, run->name);
    warn_of_labels(c, run);
    return results_write(format(&memory, "%s-table", stem), c, run, e) &&
           matrices_write(format(&memory, "%s-matrices", stem), c, run, e) &&
           profiles_write(format(&memory, "%s-profile", stem), c, run, e);
}
