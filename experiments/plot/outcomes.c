#include "experiments/plot/outcomes.h"

static bool is_same_series(const variation *a, const variation *b)
{
    return a && b ? same(a->option, b->option) && same(a->series, b->series) : a == b;
}

static void add_option(pool *memory, varied_option **all, size_t *count, varied_option added)
{
    for (const varied_option *old = *all; *count > 0 && old < *all + *count; old++)
        if (same(old->option, added.option) && is_same_series(old->of_matrix, added.of_matrix))
            return;
    if (added.option)
        *APPEND(memory, *all, *count) = added;
}

varied_option *varied_options(pool *memory, const config *c, size_t *count)
{
    varied_option *all = NULL;
    *count = 0;
    for (size_t i = 0; i < c->method_count; i++)
        add_option(memory, &all, count, (varied_option){c->methods[i].varied.option});
    for (const matrix_entry *m = c->matrices; m < c->matrices + c->matrix_count; m++)
        if (m->function)
            add_option(memory, &all, count,
                       (varied_option){m->function->varied.option, &m->function->varied});
    return all;
}

/* Names the line that a curve belongs to, and returns its place on that line. */
static const variation *place_on_line(const figure *f, const curve_record *entry, varied_option of,
                                      trace *t)
{
    const config *const c = f->config;
    for (const matrix_entry *m = c->matrices; of.of_matrix && m < c->matrices + c->matrix_count;
         m++)
        if (m->function && same(m->source.name, entry->matrix) &&
            is_same_series(&m->function->varied, of.of_matrix))
            return &m->function->varied;
    const variation *const at = t->shade;
    if (of.of_matrix || !at || !same(at->option, of.option))
        return NULL;
    t->name = at->series;
    t->label = at->series_label;
    variation *const whole_series = NEW(f->memory, variation, 1); /* one colour of its ramp */
    *whole_series =
        (variation){.option = at->option, .ranks = 1, .series_number = at->series_number};
    t->shade = whole_series;
    return at;
}

static void add_curve(pool *memory, outcome_line *line, const variation *at, const curve_record *c)
{
    size_t i = 0;
    while (i < line->count && at && !same(line->points[i].at->words, at->words))
        i++;
    if (i == line->count)
        APPEND(memory, line->points, line->count)->at = at;
    *APPEND(memory, line->points[i].curves, line->points[i].count) = c;
}

outcome_line *gather_outcomes(const figure *f, const manifest *run, const case_spec *spec,
                              varied_option of, size_t *count)
{
    outcome_line *lines = NULL;
    *count = 0;
    for (const curve_record *c = run->curves; c < run->curves + run->curve_count; c++) {
        trace t = trace_for(f, c);
        const bool is_of_other_option = t.shade && !same(t.shade->option, of.option);
        if (!same(c->case_name, spec->name) || (f->config->methods && !t.spec))
            continue;
        const variation *const at = place_on_line(f, c, of, &t);
        if (!at && (of.of_matrix || is_of_other_option))
            continue;
        size_t i = 0;
        while (i < *count && !(same(lines[i].line.name, t.name) && !lines[i].points->at == !at))
            i++;
        if (i == *count)
            APPEND(f->memory, lines, *count)->line = t;
        add_curve(f->memory, &lines[i], at, c);
    }
    return lines;
}
