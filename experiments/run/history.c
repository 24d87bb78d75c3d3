#include "experiments/run/history.h"

#include "support/files.h"
#include "support/numbers.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

static const char leading_columns[] = "iteration,matvecs";

const char *const metric_names[] = {"residual", "a_residual",   "transpose_residual",
                                    "error",    "lifted_error", "true_error"};

metric metric_find(const char *name)
{
    metric m = 0;
    while (m < METRICS && !same(name, metric_names[m]))
        m++;
    return m;
}

text history_format(pool *memory, const history *h)
{
    text csv = {memory};
    text_add(&csv, leading_columns);
    for (metric m = 0; m < METRICS; m++)
        if (h->has[m])
            text_printf(&csv, ",%s", metric_names[m]);
    for (int64_t k = 0; k < h->count; k++) {
        text_printf(&csv, "\n%" PRId64 ",%" PRId64, h->at[k].step, h->at[k].products);
        for (metric m = 0; m < METRICS; m++)
            if (h->has[m])
                text_printf(&csv, ",%.17g", fabs(h->at[k].value[m])); /* never "-nan" */
    }
    text_add(&csv, "\n");
    return csv;
}

static bool parse_header(char *line, history *h)
{
    if (!line || !starts_with(line, leading_columns) || line[strlen(leading_columns)] != ',')
        return false;
    line += strlen(leading_columns) + 1;
    for (metric next = 0; line; h->has[next++] = true) {
        const metric m = metric_find(strsep(&line, ","));
        if (m < next || m == METRICS)
            return false;
        next = m;
    }
    return true;
}

static bool parse_row(pool *memory, char *line, history *h)
{
    measurement *const row = APPEND(memory, h->at, h->count);
    if (!parse_count(strsep(&line, ","), &row->step) ||
        (h->count == 1 ? row->step != 0 : row->step <= row[-1].step) ||
        !parse_count(strsep(&line, ","), &row->products))
        return false;
    for (metric m = 0; m < METRICS; m++) {
        const char *const field = h->has[m] ? strsep(&line, ",") : "nan";
        if (same(field, "nan") || same(field, "inf"))
            row->value[m] = strtod(field, NULL);
        else if (!parse_real(field, &row->value[m]))
            return false;
    }
    return !line;
}

bool history_parse(pool *memory, text *contents, history *h, error *e)
{
    *h = (history){0};
    char *rest = contents->data;
    if (!ends_with(rest, "\n") || !parse_header(next_line(&rest), h) || !*rest)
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

double least_level(const history *h, metric m)
{
    const double deepest = 17;
    return (h->at[0].value[m] > 0 ? log10(h->at[0].value[m]) : 0) - deepest;
}

double level_at(const history *h, metric m, int64_t row)
{
    const double level = log10(h->at[row].value[m]);
    return level < least_level(h, m) ? least_level(h, m) : level;
}

int64_t history_row_of(const history *h, int64_t step)
{
    int64_t row = step < h->count ? step : h->count - 1;
    while (row >= 0 && h->at[row].step > step)
        row--;
    return row >= 0 && h->at[row].step == step ? row : -1;
}

int64_t history_best(const history *h, metric m)
{
    int64_t best = 0;
    for (int64_t k = 1; k < h->count; k++)
        if (h->at[k].value[m] < h->at[best].value[m])
            best = k;
    return best;
}

int64_t history_first_below(const history *h, metric m, double level)
{
    for (int64_t k = 0; k < h->count; k++)
        if (h->at[k].value[m] <= level)
            return k;
    return -1;
}
