#include "experiments/plot/figures.h"
#include "experiments/plot/gnuplot.h"
#include "experiments/plot/labels.h"

#include <inttypes.h>
#include <math.h>

static void add_limits(text *data, const band *b)
{
    text_add(data, "\n$limits << END\n");
    for (const band_row *row = b->rows; row < b->rows + b->count && !is_noise(b, row->step);
         row++) {
        const int64_t first = row > b->rows ? row[-1].step + 1 : 0;
        for (int end = 0; first < row->step && end < 2; end++)
            text_printf(data, "%" PRId64 ",%g,%g\n", end ? row->step - 1 : first, row->between.low,
                        row->between.high);
        text_printf(data, "%" PRId64 ",%g,%g\n", row->step, row->allowed.low, row->allowed.high);
    }
    text_add(data, "END\n$means << END\n0,0,NaN,NaN\n");
    for (const stretch *s = b->stretches; s < b->stretches + b->stretch_count; s++)
        text_printf(data, "%g,%" PRId64 ",%g,%g\n", (double)s->first - 0.5, s->last - s->first + 1,
                    isinf(s->allowed.low) ? (double)NAN : s->allowed.low, s->allowed.high);
    text_add(data, "END\n");
}

/* Rows that lie far apart are not joined, since the copies may go anywhere between them. */
static void add_range(text *data, const band *b)
{
    enum { FINEST_DETAIL = 70 }; /* parts of the axis */
    text_add(data, "$range << END\n0,NaN,NaN\n");
    for (const band_row *row = b->rows; row < b->rows + b->count && b->has_range; row++) {
        const bool is_far =
            row > b->rows && row->step - row[-1].step > 1 + b->most_steps / FINEST_DETAIL;
        text_printf(data, "%s%" PRId64 ",%g,%g\n", is_far ? "\n" : "", row->step, row->seen.low,
                    row->seen.high);
    }
    text_add(data, "END\n");
}

bool draw_band(const char *stem, const curve *c, const band *b, error *e)
{
    SCOPED_POOL(memory);
    const metric *const m = b->metric;
    const series values = series_of(&c->history, m);
    cJSON *const settings = json_object(&memory);
    cJSON_AddStringToObject(settings, "curve_name", c->id);
    cJSON_AddStringToObject(
        settings, "y_label",
        enhanced_text(&memory,
                      metric_label(as_measured(m, !is_square(&c->scenario->problem->a)), false),
                      true));
    cJSON_AddNumberToObject(settings, "has_range", b->has_range);
    text data = {&memory};
    add_limits(&data, b);
    add_range(&data, b);
    text_add(&data, "$curve << END\n");
    for (int64_t k = 0; k < c->history.count; k++)
        text_printf(&data, "%" PRId64 ",%g\n", k, level_at(&values, k));
    text_add(&data, "END\n");
    return draw(&(drawing){stem, "band.gp", true, settings, data.data}, e);
}
