#include "experiments/model/history.h"

#include "support/files.h"
#include "support/numbers.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

static const char leading_columns[] = "iteration,matvecs";

history history_start(pool *memory, const metric_list *columns)
{
    history h = {0};
    for (size_t i = 0; i < columns->count; i++)
        APPEND(memory, h.columns, h.width)->metric = columns->all[i];
    return h;
}

int64_t history_add_row(pool *memory, history *h, int64_t step, int64_t products)
{
    const size_t row = (size_t)h->count++;
    (h->step = pool_extend(memory, h->step, row, sizeof *h->step))[row] = step;
    (h->products = pool_extend(memory, h->products, row, sizeof *h->products))[row] = products;
    for (history_column *c = h->columns; c < h->columns + h->width; c++)
        c->value = pool_extend(memory, c->value, row, sizeof *c->value);
    return (int64_t)row;
}

void history_add_iterate(pool *memory, history *h, int64_t step, int64_t products,
                         const iterate_facts *found)
{
    const int64_t row = history_add_row(memory, h, step, products);
    for (history_column *c = h->columns; c < h->columns + h->width; c++)
        c->value[row] = c->metric->of ? c->metric->of(found) : (double)NAN;
}

bool history_set(pool *memory, history *h, const metric *m, double value)
{
    if (!history_values(h, m)) {
        if (h->width >= MOST_COLUMNS_OF_HISTORY)
            return false;
        history_column *const added = APPEND(memory, h->columns, h->width);
        added->metric = m;
        for (size_t k = 0; k < (size_t)h->count; k++)
            (added->value = pool_extend(memory, added->value, k, sizeof *added->value))[k] = NAN;
    }
    history_values(h, m)[h->count - 1] = value;
    return true;
}

bool history_gives(const history *h, const metric *m)
{
    const double *const value = history_values(h, m);
    for (int64_t k = 0; value && k < h->count; k++)
        if (m->kind != REPORTED || !isnan(value[k]))
            return true;
    return false;
}

double *history_values(const history *h, const metric *m)
{
    for (size_t i = 0; i < h->width; i++)
        if (h->columns[i].metric == m ||
            (!m->of && same(h->columns[i].metric->name, m->name + (*m->name == '-'))))
            return h->columns[i].value;
    return NULL;
}

int64_t history_row_of(const history *h, int64_t step)
{
    int64_t row = step < h->count ? step : h->count - 1;
    while (row >= 0 && h->step[row] > step)
        row--;
    return row >= 0 && h->step[row] == step ? row : -1;
}

static void add_cell(text *csv, const metric *m, double value)
{
    if (isnan(value))
        text_add(csv, m->kind == REPORTED ? "," : ",nan");
    else
        text_printf(csv, ",%.17g", value);
}

text history_format(pool *memory, const history *h)
{
    text csv = {memory};
    text_add(&csv, leading_columns);
    for (size_t i = 0; i < h->width; i++)
        text_printf(&csv, ",%s", h->columns[i].metric->name);
    for (int64_t k = 0; k < h->count; k++) {
        text_printf(&csv, "\n%" PRId64 ",%" PRId64, h->step[k], h->products[k]);
        for (size_t i = 0; i < h->width; i++)
            add_cell(&csv, h->columns[i].metric, h->columns[i].value[k]);
    }
    text_add(&csv, "\n");
    return csv;
}

static bool parse_header(pool *memory, char *line, history *h)
{
    if (!line || !starts_with(line, leading_columns) || line[strlen(leading_columns)] != ',')
        return false;
    for (line += strlen(leading_columns) + 1; line;)
        if (!(APPEND(memory, h->columns, h->width)->metric =
                  metric_named(memory, strsep(&line, ","))))
            return false;
    return true;
}

static bool parse_cell(const char *cell, double *value)
{
    if (!same(cell, "") && !same(cell, "nan") && !same(cell, "inf") && !same(cell, "-inf"))
        return parse_real(cell, value);
    *value = *cell ? strtod(cell, NULL) : (double)NAN;
    return true;
}

static bool parse_row(pool *memory, char *line, history *h)
{
    const int64_t row = history_add_row(memory, h, 0, 0);
    if (!parse_count(strsep(&line, ","), &h->step[row]) ||
        (row == 0 ? h->step[row] != 0 : h->step[row] <= h->step[row - 1]) ||
        !parse_count(strsep(&line, ","), &h->products[row]))
        return false;
    for (size_t i = 0; i < h->width; i++)
        if (!parse_cell(strsep(&line, ","), &h->columns[i].value[row]))
            return false;
    return !line;
}

bool history_parse(pool *memory, text *contents, history *h, error *e)
{
    *h = (history){0};
    char *rest = contents->data;
    if (!ends_with(rest, "\n") || !parse_header(memory, next_line(&rest), h) || !*rest)
        return fail(e, BAD_INPUT, "not a whole history");
    for (char *line; (line = next_line(&rest));)
        if (!parse_row(memory, line, h))
            return fail(e, BAD_INPUT, "line %" PRId64 ": not a row of the history", h->count + 1);
    return true;
}

bool history_read(pool *memory, const char *path, history *h, error *e)
{
    SCOPED_POOL(scratch);
    text contents = {&scratch};
    return read_text_file(path, SIZE_MAX, &contents, e) &&
           (history_parse(memory, &contents, h, e) || fail_at(e, "%s", path));
}

series series_of(const history *h, const metric *m)
{
    const double deepest = 17;
    const double *const value = history_values(h, m);
    return (series){.metric = m,
                    .count = h->count,
                    .step = h->step,
                    .products = h->products,
                    .value = value,
                    .least = m->least > 0
                                 ? log10(m->least)
                                 : (value && value[0] > 0 ? log10(value[0]) : 0) - deepest};
}

series without_gaps(pool *memory, const series *s)
{
    int64_t *const step = NEW(memory, int64_t, s->count), *const products =
                                                              NEW(memory, int64_t, s->count);
    double *const value = NEW(memory, double, s->count);
    series kept = {s->metric, 0, step, products, value, s->least};
    for (int64_t k = 0; s->value && k < s->count; k++) {
        if (s->metric->kind == REPORTED && isnan(s->value[k]))
            continue;
        step[kept.count] = s->step[k];
        products[kept.count] = s->products[k];
        value[kept.count++] = s->value[k];
    }
    return kept;
}

double level_at(const series *s, int64_t row)
{
    const metric *const m = s->metric;
    const double value = *m->name == '-' ? -s->value[row] : s->value[row];
    if (m->kind == REPORTED && !(value > 0))
        return s->least;
    const double level = log10(m->kind == REPORTED && m->most > 0 ? fmin(value, m->most) : value);
    return level < s->least ? s->least : level;
}

int64_t best_row(const series *s)
{
    int64_t best = 0;
    for (int64_t k = 1; k < s->count; k++)
        if (s->value[k] < s->value[best])
            best = k;
    return best;
}

double best_value(const series *s)
{
    return s->value[best_row(s)];
}

double products_to_reach(const series *s, double bound)
{
    for (int64_t k = 0; k < s->count; k++)
        if (s->value[k] <= bound)
            return (double)s->products[k];
    return INFINITY;
}
