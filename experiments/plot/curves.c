#include "experiments/check/landmarks.h"
#include "experiments/plot/figures.h"
#include "experiments/plot/gnuplot.h"
#include "experiments/run/store.h"

#include <math.h>
#include <string.h>

typedef struct {
    const char *id;
    history history;
    metric metric;
    stop_mark mark;
} trace;

typedef struct {
    pool *memory;
    const char *folder;
    const config *config;
    const cJSON *manifest;
    cJSON *panels, *curves, *insets;
    trace *traces; /* one for each row of `curves` */
    size_t trace_count;
} figure;

typedef struct {
    size_t first; /* of its traces */
    double x[2], y[2];
    size_t longest_label;
} panel;

const method_spec *method_of(const config *c, const cJSON *entry)
{
    for (size_t i = 0; i < c->method_count; i++)
        if (same(c->methods[i].name, json_string(entry, "name", "")))
            return &c->methods[i];
    return NULL;
}

static bool add_trace(figure *f, panel *p, const cJSON *entry, metric m, bool is_second,
                      int position, error *e)
{
    const method_spec *const method = method_of(f->config, entry);
    const char *label = method ? method->label : json_string(entry, "label", "");
    trace *const t = APPEND(f->memory, f->traces, f->trace_count);
    *t = (trace){.id = json_string(entry, "id", ""), .metric = m};
    if (!is_second)
        t->mark = read_mark(f->memory, entry);
    if (!history_read(f->memory, history_path(f->memory, f->folder, t->id), &t->history, e))
        return false;
    if (m == METRICS || !t->history.has[m])
        return fail(e, BAD_INPUT, "%s was stored without the metric to draw; use `rsmar run`",
                    t->id);
    if (is_second)
        label = format(f->memory, "%s, %s", label,
                       m == ERROR          ? "not lifted"
                       : m == LIFTED_ERROR ? "lifted"
                                           : metric_names[m]);
    cJSON *const row = add_styled_curve(f->curves, method ? method->json : NULL, label,
                                        method ? (int)(method - f->config->methods) : position);
    if (is_second)
        cJSON_ReplaceItemInObject(row, "line", cJSON_CreateString("dashed"));
    cJSON_AddStringToObject(row, "file", history_path(f->memory, ".", t->id));
    cJSON_AddStringToObject(row, "metric", metric_names[m]);
    p->longest_label = strlen(label) > p->longest_label ? strlen(label) : p->longest_label;
    return true;
}

/* Where the lift does not apply, the error with and without it are one curve. */
static bool has_second_trace(const cJSON *entry, metric first, metric second)
{
    rsmar_method id = RSMAR_GMRES;
    rsmar_method_find(json_string(entry, "method", ""), &id);
    const bool is_one_pair =
        (first == ERROR || first == LIFTED_ERROR) && (second == ERROR || second == LIFTED_ERROR);
    return second < METRICS && (!is_one_pair || rsmar_method_describe(id)->lifts);
}

static bool add_traces(figure *f, panel *p, const case_spec *spec, error *e)
{
    const metric also = metric_find(json_string(json_get(spec->json, "plot"), "also", ""));
    int position = 0;
    const cJSON *entry = NULL;
    cJSON_ArrayForEach (entry, json_get(f->manifest, "curves")) {
        if (!same(json_string(entry, "case", ""), spec->name))
            continue;
        const metric m =
            spec->metric < METRICS ? spec->metric : metric_find(json_string(entry, "metric", ""));
        const bool is_drawn = !json_get(entry, "failure") &&
                              (f->config->method_count == 0 || method_of(f->config, entry));
        if (is_drawn && (!add_trace(f, p, entry, m, false, position, e) ||
                         (has_second_trace(entry, m, also) &&
                          !add_trace(f, p, entry, also, true, position, e))))
            return false;
        position++;
    }
    return position > 0 ||
           fail(e, BAD_INPUT, "the case \"%s\" has no stored histories; use `rsmar run`",
                spec->name);
}

/* Shows all the data, except the far end of a curve that blows up. */
static void choose_ranges(const figure *f, panel *p, const cJSON *plot)
{
    const double headroom = 6;
    double products = 1;
    double low = INFINITY;
    double high = -INFINITY;
    for (const trace *t = f->traces + p->first; t < f->traces + f->trace_count; t++) {
        products = fmax(products, (double)t->history.at[t->history.count - 1].products);
        if (t->mark.reason && t->mark.value > 0) {
            products = fmax(products, 1.04 * (double)t->mark.products);
            low = fmin(low, log10(t->mark.value));
        }
        for (int64_t k = 0; k < t->history.count; k++) {
            const double level = fmin(level_at(&t->history, t->metric, k),
                                      level_at(&t->history, t->metric, 0) + headroom);
            low = isfinite(level) ? fmin(low, level) : low;
            high = isfinite(level) ? fmax(high, level) : high;
        }
    }
    p->x[0] = json_element(plot, "x", 0, 0);
    p->x[1] = json_element(plot, "x", 1, products);
    p->y[0] = json_element(plot, "log10_y", 0, isfinite(low) ? floor(low - 0.2) : -1);
    p->y[1] = json_element(plot, "log10_y", 1, isfinite(high) ? ceil(high + 0.2) : 1);
}

static int64_t points_under(const figure *f, const panel *p, const double corner[2], double width,
                            double height)
{
    int64_t count = 0;
    for (const trace *t = f->traces + p->first; t < f->traces + f->trace_count; t++) {
        for (int64_t k = 0; k < t->history.count; k++) {
            const double x = ((double)t->history.at[k].products - p->x[0]) / (p->x[1] - p->x[0]);
            const double y = (level_at(&t->history, t->metric, k) - p->y[0]) / (p->y[1] - p->y[0]);
            count += x >= corner[0] && x <= corner[0] + width && y <= corner[1] &&
                     y >= corner[1] - height;
        }
    }
    return count;
}

/* Unless the config places it, the legend goes where it hides the fewest points. */
static void place_legend(const figure *f, const panel *p, const cJSON *plot, cJSON *row)
{
    const double gap = 0.03;
    const double width = fmin(0.12 + 0.028 * (double)p->longest_label, 1 - 2 * gap);
    const double height = fmin(0.068 * (double)(f->trace_count - p->first), 1 - 2 * gap);
    const double right = 1 - gap - width;
    const double corners[][2] = {{right, 1 - gap},
                                 {gap, gap + height},
                                 {right, gap + height},
                                 {right, (1 + height) / 2},
                                 {gap, 1 - gap}};
    size_t best = 0;
    for (size_t i = 1; i < COUNT(corners); i++)
        if (points_under(f, p, corners[i], width, height) <
            points_under(f, p, corners[best], width, height))
            best = i;
    const bool from_right = !json_get(plot, "legend") && corners[best][0] == right;
    cJSON_AddNumberToObject(row, "legend_x",
                            json_element(plot, "legend", 0, from_right ? 1 - gap : gap));
    cJSON_AddNumberToObject(row, "legend_y", json_element(plot, "legend", 1, corners[best][1]));
    cJSON_AddNumberToObject(row, "legend_from_right", from_right);
}

/* 1, 2 or 5 times a power of ten, and at least 1, so that there are at most `most` intervals. */
static double tick_step(double range, double wanted, double most)
{
    if (wanted > 0 && range / wanted <= 100)
        return wanted;
    const double unit = pow(10, fmax(floor(log10(range / most)), 0));
    return unit * (range <= unit * most       ? 1
                   : range <= 2 * unit * most ? 2
                   : range <= 5 * unit * most ? 5
                                              : 10);
}

static void add_axes(cJSON *row, const double x[2], const double y[2], const cJSON *view,
                     double most_ticks)
{
    cJSON_AddNumberToObject(row, "x_min", x[0]);
    cJSON_AddNumberToObject(row, "x_max", x[1]);
    cJSON_AddNumberToObject(row, "x_tick",
                            tick_step(x[1] - x[0], json_number(view, "x_tick", 0), most_ticks));
    cJSON_AddNumberToObject(row, "y_min", y[0]);
    cJSON_AddNumberToObject(row, "y_max", y[1]);
    cJSON_AddNumberToObject(row, "y_tick",
                            tick_step(y[1] - y[0], json_number(view, "y_tick", 0), most_ticks + 1));
}

static void add_inset(const figure *f, const cJSON *inset)
{
    static const char *const sides[] = {"left", "bottom", "right", "top"};
    const double x[] = {json_element(inset, "x", 0, 0), json_element(inset, "x", 1, 0)};
    const double y[] = {json_element(inset, "log10_y", 0, 0), json_element(inset, "log10_y", 1, 0)};
    cJSON *const row = json_add_row(f->insets);
    json_add_count(row, "panel", cJSON_GetArraySize(f->panels));
    add_axes(row, x, y, inset, 1.9);
    for (int i = 0; i < 4; i++)
        cJSON_AddNumberToObject(row, sides[i], json_element(inset, "box", i, 0));
}

static bool add_panel(figure *f, const case_spec *spec, error *e)
{
    const cJSON *const plot = json_get(spec->json, "plot");
    panel p = {.first = f->trace_count};
    if (!add_traces(f, &p, spec, e))
        return false;
    if (f->trace_count == p.first)
        return true;
    choose_ranges(f, &p, plot);
    cJSON *const row = json_add_row(f->panels);
    cJSON_AddStringToObject(row, "title",
                            json_string(spec->json, "title",
                                        format(f->memory, "%s, %s", f->config->title, spec->name)));
    cJSON_AddStringToObject(row, "metric", metric_names[f->traces[p.first].metric]);
    json_add_count(row, "first", (int64_t)p.first + 1);
    json_add_count(row, "last", (int64_t)f->trace_count);
    add_axes(row, p.x, p.y, plot, 8.2);
    place_legend(f, &p, plot, row);
    const cJSON *inset = NULL;
    cJSON_ArrayForEach (inset, json_get(plot, "insets"))
        add_inset(f, inset);
    return true;
}

/* A landmark is at the products that its step took here. Curve 0 is none: gnuplot refuses an empty
 * block. */
static const char *point_data(const figure *f, const landmark_list *landmarks)
{
    text data = {f->memory};
    text_add(&data, "\n# curve, products, and log10 of the published value and of its "
                    "band\n$landmarks << END\n0,0,NaN,NaN,NaN\n");
    for (size_t i = 0; i < f->trace_count; i++)
        for (const landmark *l = landmarks->all; l < landmarks->all + landmarks->count; l++)
            if (same(l->curve, f->traces[i].id) && l->step < f->traces[i].history.count)
                text_printf(&data, "%zu,%.0f,%g,%g,%g\n", i + 1,
                            (double)f->traces[i].history.at[l->step].products, l->published, l->low,
                            l->high);
    text_add(&data, "END\n\n# curve, products, and log10 of the value at its stop and of the "
                    "estimate, and success\n$stops << END\n0,0,NaN,NaN,0\n");
    for (size_t i = 0; i < f->trace_count; i++) {
        const stop_mark *const m = &f->traces[i].mark;
        if (m->reason)
            text_printf(&data, "%zu,%.0f,%g,%g,%d\n", i + 1, (double)m->products, log10(m->value),
                        log10(m->estimate), m->is_success);
    }
    text_add(&data, "END\n");
    return data.data;
}

bool draw_curves(const char *folder, const config *c, const cJSON *manifest, error *e)
{
    SCOPED_POOL(memory);
    cJSON *const settings = json_object(&memory);
    figure f = {&memory, folder, c, manifest};
    f.panels = cJSON_AddArrayToObject(settings, "panel");
    f.curves = cJSON_AddArrayToObject(settings, "curve");
    f.insets = cJSON_AddArrayToObject(settings, "inset");
    for (size_t i = 0; i < c->case_count; i++)
        if (!add_panel(&f, &c->cases[i], e))
            return false;
    if (f.trace_count == 0)
        return fail(e, NOT_MET, "no curve to draw");
    landmark_list landmarks;
    const char *const stem = format(&memory, "%s/%s", folder, c->name);
    if (!draw(&(drawing){stem, "curves.gp", false, settings, point_data(&f, &(landmark_list){0})},
              e) ||
        !landmarks_read(&memory, c, &landmarks, e))
        return false;
    return landmarks.count == 0 ||
           draw(&(drawing){format(&memory, "%s-landmarks", stem), "curves.gp", true, settings,
                           point_data(&f, &landmarks)},
                e);
}
