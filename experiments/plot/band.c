#include "experiments/plot/figures.h"
#include "experiments/plot/gnuplot.h"
#include "experiments/plot/labels.h"

#include <inttypes.h>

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
    text data = {&memory};
    text_add(&data, "\n$band << END\n");
    for (const band_row *row = b->rows; row < b->rows + b->count; row++)
        text_printf(&data, "%" PRId64 ",%g,%g\n", row->step, row->low, row->high);
    text_add(&data, "END\n$curve << END\n");
    for (int64_t k = 0; k < c->history.count; k++)
        text_printf(&data, "%" PRId64 ",%g\n", k, level_at(&values, k));
    text_add(&data, "END\n");
    return draw(&(drawing){stem, "band.gp", true, settings, data.data}, e);
}
