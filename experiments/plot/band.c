#include "experiments/plot/figures.h"
#include "experiments/plot/gnuplot.h"
#include "experiments/plot/labels.h"

#include <inttypes.h>
#include <math.h>

static const char *columns_of(pool *memory, interval levels, bool is_drawn)
{
    return is_drawn ? format(memory, "%g,%g", levels.low, levels.high) : "NaN,NaN";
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
    text_add(&data, "\n$band << END\n");
    for (const band_row *row = b->rows; row < b->rows + b->count; row++)
        text_printf(&data, "%" PRId64 ",%s,%s\n", row->step,
                    columns_of(&memory, row->allowed, !is_noise(b, row->step)),
                    columns_of(&memory, row->seen, b->has_range));
    text_add(&data, "END\n$means << END\n0,0,NaN,NaN\n");
    for (const stretch *s = b->stretches; s < b->stretches + b->stretch_count; s++)
        text_printf(&data, "%g,%" PRId64 ",%g,%g\n", (double)s->first - 0.5, s->last - s->first + 1,
                    isinf(s->allowed.low) ? (double)NAN : s->allowed.low, s->allowed.high);
    text_add(&data, "END\n$curve << END\n");
    for (int64_t k = 0; k < c->history.count; k++)
        text_printf(&data, "%" PRId64 ",%g\n", k, level_at(&values, k));
    text_add(&data, "END\n");
    return draw(&(drawing){stem, "band.gp", true, settings, data.data}, e);
}
