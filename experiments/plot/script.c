/* A figure as the settings and the data of figures/curves.gp. */
#include "experiments/plot/figure.h"
#include "experiments/plot/gnuplot.h"
#include "experiments/plot/labels.h"

#include <math.h>

typedef struct {
    const figure *figure;
    pool *memory;
    const overlay *added;
    cJSON *panels, *curves, *insets, *beyonds, *ticks;
    text blocks, landmarks, stops, markers;
} script;

static void add_numbers(cJSON *row, const char *const *names, const double *values, size_t count)
{
    for (size_t i = 0; i < count; i++)
        cJSON_AddNumberToObject(row, names[i], values[i]);
}

static void add_axes(cJSON *row, const axis *x, const axis *y)
{
    static const char *const names[] = {"x_min", "x_max", "x_tick", "y_min", "y_max", "y_tick"};
    add_numbers(row, names, (double[]){x->min, x->max, x->tick, y->min, y->max, y->tick},
                COUNT(names));
}

/* Only labels with mathematics are drawn as enhanced text. */
static const char *label_of(const script *s, const char *label)
{
    return s->figure->has_math ? enhanced_text(s->memory, label, true) : label;
}

static void add_band(script *s, const trace *t)
{
    const baseline_curve *const stored =
        t->entry ? baseline_curve_of(s->added->bands, t->entry->id) : NULL;
    if (!stored || !t->is_main || !same(stored->settings, t->entry->settings))
        return;
    const band *const b = &stored->band;
    if (s->added->shades_range && !b->has_range)
        return;
    for (const band_row *row = b->rows; row < b->rows + b->count && row->step < (int64_t)t->count;
         row++) {
        const interval shaded = s->added->shades_range ? row->seen : row->allowed;
        text_printf(&s->blocks, "%.10g,%g,%g\n", t->points[row->step].x, shaded.low - t->offset,
                    shaded.high - t->offset);
    }
}

/* A landmark is at the products that its step took here. */
static void add_landmarks(script *s, const trace *t, int number)
{
    const landmark_list *const list = s->added->landmarks;
    for (const landmark *l = list->all; l < list->all + list->count && t->entry && t->is_main;
         l++) {
        const int64_t row = history_row_of(&t->history, l->step);
        if (same(l->curve, t->entry->id) && row >= 0 && row < (int64_t)t->count)
            text_printf(&s->landmarks, "%d,%.10g,%g,%g,%g\n", number, t->points[row].x,
                        l->published - t->offset, l->low - t->offset, l->high - t->offset);
    }
}

/* gnuplot is slow to read a long history, and needs all of it only where one may zoom in. */
static bool is_thinned(const script *s, const panel *p, const trace *t)
{
    enum { LONG_CURVE = 10000 };
    return t->count > LONG_CURVE && p->inset_count == 0 && !s->figure->config->figure.gnuplot;
}

static bool is_read_from_history(const script *s, const panel *p, const trace *t)
{
    return t->x_column && !is_thinned(s, p, t);
}

static void add_data(script *s, const panel *p, const trace *t, int number)
{
    enum { STRIPS = 1000 };
    if (!is_read_from_history(s, p, t)) {
        const trace line = is_thinned(s, p, t) ? thinned(s->memory, t, &p->x, STRIPS) : *t;
        text_printf(&s->blocks, "$curve_%d << END\nx,y\n", number);
        for (size_t k = 0; k < line.count; k++)
            text_printf(&s->blocks,
                        p->y.scale == LINEAR && p->x.scale == LINEAR ? "%.10g,%.12g\n"
                                                                     : "%.10g,%g\n",
                        line.points[k].x, line.points[k].y);
        text_add(&s->blocks, "END\n");
    }
    text_printf(&s->blocks, "$shade_%d << END\n0,NaN,NaN\n", number);
    for (size_t k = 0; t->range && k < t->count; k++)
        text_printf(&s->blocks, "%.10g,%g,%g\n", t->range[k].x, t->range[k].low, t->range[k].high);
    if (s->added && s->added->bands)
        add_band(s, t);
    text_add(&s->blocks, "END\n");
    if (s->added && s->added->landmarks)
        add_landmarks(s, t, number);
    if (t->stop.exists)
        text_printf(&s->stops, "%d,%.10g,%g,%g,%d\n", number, t->stop.at.x, t->stop.at.y,
                    t->stop.estimate, t->stop.is_success);
    if (t->stop.is_beyond)
        add_numbers(
            json_add_row(s->beyonds), (const char *[]){"panel", "x", "y", "true_x"},
            (double[]){cJSON_GetArraySize(s->panels), t->stop.at.x, t->stop.at.y, t->stop.true_x},
            4);
    size_t count = 0;
    const point *const markers = marker_points(s->memory, p, t, &count);
    for (size_t i = count; i-- > 0;)
        text_printf(&s->markers, "%d,%.10g,%g\n", number, markers[i].x, markers[i].y);
}

static void add_curve(script *s, const panel *p, const trace *t)
{
    cJSON *const row = json_add_row(s->curves);
    const int number = cJSON_GetArraySize(s->curves);
    const bool has_file = is_read_from_history(s, p, t);
    const char *const strings[][2] = {
        {"label", label_of(s, t->label)},
        {"color", t->pen.color},
        {"line", t->pen.line},
        {"marker", t->pen.marker},
        {"file", has_file ? format(s->memory, "./%s", history_file_of(s->memory, t->entry))
                          : format(s->memory, "$curve_%d", number)},
        {"x", has_file ? t->x_column : "x"},
        {"metric", has_file ? t->y_column : "y"}};
    for (size_t i = 0; i < COUNT(strings); i++)
        cJSON_AddStringToObject(row, strings[i][0], strings[i][1]);
    cJSON_AddNumberToObject(row, "least", t->least);
    cJSON_AddNumberToObject(row, "offset", t->offset);
    add_data(s, p, t, number);
}

static void add_legend(cJSON *row, const legend *l)
{
    static const char *const places[] = {"inside", "outside", "none"};
    static const char *const names[] = {"legend_x",    "legend_y",    "legend_from_right",
                                        "legend_size", "legend_room", "legend_rows"};
    cJSON_AddStringToObject(row, "legend", places[l->place]);
    add_numbers(
        row, names,
        (double[]){l->corner.x, l->corner.y, l->is_from_right, l->font_size, l->room, l->rows},
        COUNT(names));
}

static void add_panel(script *s, const panel *p)
{
    static const char *const sides[] = {"left", "bottom", "right", "top"};
    cJSON *const row = json_add_row(s->panels);
    cJSON_AddStringToObject(row, "title", label_of(s, p->title));
    cJSON_AddNumberToObject(row, "title_size", p->title_size);
    cJSON_AddStringToObject(row, "x_label", enhanced_text(s->memory, p->x.label, p->x.has_math));
    cJSON_AddStringToObject(row, "y_label", enhanced_text(s->memory, p->y.label, p->y.has_math));
    cJSON_AddNumberToObject(row, "is_profile", p->x.scale == LOG_2);
    cJSON_AddNumberToObject(row, "is_linear", p->y.scale == LINEAR);
    json_add_count(row, "first", cJSON_GetArraySize(s->curves) + 1);
    for (size_t i = 0; i < p->trace_count; i++)
        add_curve(s, p, &p->traces[i]);
    json_add_count(row, "last", cJSON_GetArraySize(s->curves));
    add_axes(row, &p->x, &p->y);
    add_legend(row, &p->legend);
    json_add_count(row, "named_ticks", (int64_t)p->x.tick_count);
    for (const named_tick *t = p->x.ticks; t < p->x.ticks + p->x.tick_count; t++) {
        cJSON *const tick = json_add_row(s->ticks);
        json_add_count(tick, "panel", cJSON_GetArraySize(s->panels));
        cJSON_AddNumberToObject(tick, "x", t->at);
        cJSON_AddStringToObject(tick, "words", t->words);
    }
    for (const inset *i = p->insets; i < p->insets + p->inset_count; i++) {
        cJSON *const view = json_add_row(s->insets);
        json_add_count(view, "panel", cJSON_GetArraySize(s->panels));
        add_axes(view, &i->x, &i->y);
        add_numbers(view, sides, i->box, COUNT(sides));
    }
}

static void add_page(cJSON *settings, const figure *f)
{
    static const char *const names[] = {"across",     "scale",       "page_width",    "page_height",
                                        "cell_width", "cell_height", "plot_left",     "plot_bottom",
                                        "plot_width", "plot_height", "legend_height", "has_math"};
    const page *const g = &f->page;
    add_numbers(settings, names,
                (double[]){g->across, g->scale, g->width, g->height, g->cell_width, g->cell_height,
                           g->left, g->bottom, g->plot_width, g->plot_height, g->legend_height,
                           f->has_math},
                COUNT(names));
    cJSON_AddStringToObject(settings, "own_commands",
                            f->config->figure.gnuplot ? OWN_COMMANDS : "");
    cJSON *const footnotes = cJSON_AddArrayToObject(settings, "footnote");
    for (const footnote *n = f->footnotes; n < f->footnotes + f->footnote_count; n++) {
        cJSON *const row = json_add_row(footnotes);
        cJSON_AddStringToObject(row, "symbol", n->symbol);
        cJSON_AddStringToObject(row, "words", n->words);
        cJSON_AddNumberToObject(row, "x", n->at.x);
        cJSON_AddNumberToObject(row, "y", n->at.y);
    }
}

bool draw_figure(const figure *f, const char *stem, const overlay *added, error *e)
{
    SCOPED_POOL(memory);
    cJSON *const settings = json_object(&memory);
    add_page(settings, f);
    script s = {f, &memory, added, .blocks = {&memory}, {&memory}, {&memory}, {&memory}};
    s.panels = cJSON_AddArrayToObject(settings, "panel");
    s.curves = cJSON_AddArrayToObject(settings, "curve");
    s.insets = cJSON_AddArrayToObject(settings, "inset");
    s.beyonds = cJSON_AddArrayToObject(settings, "beyond");
    s.ticks = cJSON_AddArrayToObject(settings, "named_tick");
    /* Each block starts with a row that draws nothing, since gnuplot refuses an empty one. */
    text_add(&s.blocks,
             "\n# Curves that are not in a history: x, y. Shaded regions: x, low, high\n");
    text_add(&s.landmarks, "\n# curve, x, and log10 of the published value and of its band\n"
                           "$landmarks << END\n0,0,NaN,NaN,NaN\n");
    text_add(&s.stops,
             "\n# curve, x, log10 of the value at its stop and of the estimate, and success\n"
             "$stops << END\n0,0,NaN,NaN,0\n");
    text_add(&s.markers, "\n# curve, x, y\n$markers << END\n0,0,NaN\n");
    for (size_t i = 0; i < f->panel_count; i++)
        add_panel(&s, &f->panels[i]);
    return draw(&(drawing){stem, "curves.gp", added != NULL, settings,
                           format(&memory, "%s%sEND\n%sEND\n%sEND\n", s.blocks.data,
                                  s.landmarks.data, s.stops.data, s.markers.data)},
                e);
}
