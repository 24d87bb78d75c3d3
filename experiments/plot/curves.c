/* The panels of a convergence figure, from the stored histories. */
#include "experiments/plot/figure.h"
#include "experiments/plot/labels.h"
#include "experiments/run/notes.h"
#include "experiments/run/store.h"
#include "experiments/run/times.h"
#include "support/numbers.h"

#include <float.h>
#include <math.h>

typedef enum { PRODUCTS, ITERATIONS, SECONDS } abscissa;

typedef struct {
    figure *figure;
    const char *folder;
    const cJSON *manifest;
    const case_spec *spec;
    abscissa abscissa;
    bool is_relative;
} panel_source;

trace trace_for(const config *c, const cJSON *entry)
{
    trace t = {json_string(entry, "name", ""), json_string(entry, "label", ""),
               json_string(entry, "method", "")};
    for (const method_spec *m = c->methods; m < c->methods + c->method_count; m++) {
        if (same(m->name, t.name)) {
            t.label = m->label;
            t.style = m->json;
        }
    }
    return t;
}

static bool read_history(const panel_source *s, const cJSON *entry, metric m, history *h, error *e)
{
    pool *const memory = s->figure->memory;
    const char *const id = json_string(entry, "id", "");
    if (was_replaced(s->folder, s->manifest, entry))
        return fail(e, BAD_INPUT,
                    "%s was replaced by a run that did not finish, so the curves may be of "
                    "different problems; use `rsmar run`",
                    id);
    return history_read(memory, format(memory, "%s/%s", s->folder, history_file_of(memory, entry)),
                        h, e) &&
           ((m < METRICS && h->has[m]) ||
            fail(e, BAD_INPUT, "%s was stored without the metric to draw; use `rsmar run`", id));
}

static void place_stop(const panel_source *s, const cJSON *entry, trace *t)
{
    const stop_mark m = read_mark(s->figure->memory, entry);
    /* A stop of the library's own is another solve, of which there are no times. */
    const int64_t row = history_row_of(&t->history, m.steps);
    const bool has_time = row >= 0 && row < (int64_t)t->count && isnan(m.estimate) && m.is_success;
    if (!m.reason || t->is_second || (s->abscissa == SECONDS && !has_time))
        return;
    const double x = s->abscissa == SECONDS    ? t->points[row].x
                     : s->abscissa == PRODUCTS ? (double)m.products
                                               : (double)m.steps;
    t->stop = (stop_point){true,  m.is_success,
                           false, {x, log10(fmax(m.value, t->least)) - t->offset},
                           x,     log10(m.estimate) - t->offset};
}

static void compare_with_reference(const cJSON *entry, const history *h, metric m, trace *t)
{
    const reference_note r = read_reference(entry);
    t->is_at_reference_floor =
        r.exists && is_error_to_reference(m) &&
        h->at[history_best(h, m)].value[m] <= reference_floor(r.error_estimate);
    t->reference_level = log10(fmax(r.error_estimate, DBL_EPSILON)) - t->offset;
}

static bool read_trace(const panel_source *s, const cJSON *entry, metric m, trace *t, error *e)
{
    static const char *const columns[] = {"matvecs", "iteration", NULL};
    pool *const memory = s->figure->memory;
    history h;
    const cJSON *times = NULL;
    if (!read_history(s, entry, m, &h, e) ||
        (s->abscissa == SECONDS &&
         !(times = read_times(memory, s->folder, json_string(entry, "id", ""), e))))
        return false;
    t->entry = entry;
    t->history = h;
    t->has_default_limit = json_flag(entry, "default_limit");
    t->is_cut_off = same(json_string(entry, "stop", ""), "work-budget");
    t->x_column = columns[s->abscissa];
    t->y_column = metric_names[m];
    t->least = pow(10, least_level(&h, m));
    t->offset = s->is_relative ? level_at(&h, m, 0) : 0;
    const cJSON *time = times ? times->child : NULL;
    for (int64_t k = 0; k < h.count && (time || !times); k++) {
        const double x = time ? time->valuedouble
                              : (double)(s->abscissa == PRODUCTS ? h.at[k].products : h.at[k].step);
        *APPEND(memory, t->points, t->count) = (point){x, level_at(&h, m, k) - t->offset};
        time = time ? time->next : NULL;
    }
    place_stop(s, entry, t);
    compare_with_reference(entry, &h, m, t);
    return t->count > 0 || fail(e, BAD_INPUT, "%s has no times; use `rsmar run --force`", t->name);
}

static stop_point median_stop(const trace *seeds, size_t count)
{
    SCOPED_POOL(memory);
    double *const x = NEW(&memory, double, 3 * count), *const y = x + count,
                  *const estimate = y + count;
    stop_point stop = {true, true};
    for (size_t i = 0; i < count; i++) {
        stop.exists &= seeds[i].stop.exists;
        stop.is_success &= seeds[i].stop.is_success;
        x[i] = seeds[i].stop.at.x;
        y[i] = seeds[i].stop.at.y;
        estimate[i] = seeds[i].stop.estimate;
    }
    stop.at = (point){stop.true_x = sort_for_median(x, count), sort_for_median(y, count)};
    stop.estimate = sort_for_median(estimate, count);
    return stop;
}

/* Step by step. A curve that has ended keeps its last value, and has no say in x. */
static trace median_of(pool *memory, const trace *seeds, size_t count)
{
    trace t = *seeds;
    t.entry = NULL;
    t.x_column = NULL;
    t.stop = median_stop(seeds, count);
    for (const trace *seed = seeds; seed < seeds + count; seed++) {
        t.count = seed->count > t.count ? seed->count : t.count;
        t.is_cut_off |= seed->is_cut_off;
        t.is_at_reference_floor |= seed->is_at_reference_floor;
        t.reference_level = fmax(t.reference_level, seed->reference_level);
    }
    t.points = NEW(memory, point, t.count);
    t.range = NEW(memory, span, t.count);
    double *const x = NEW(memory, double, 2 * count), *const y = x + count;
    for (size_t k = 0; k < t.count; k++) {
        size_t running = 0;
        for (size_t i = 0; i < count; i++) {
            y[i] = seeds[i].points[k < seeds[i].count ? k : seeds[i].count - 1].y;
            if (k < seeds[i].count)
                x[running++] = seeds[i].points[k].x;
        }
        t.points[k] = (point){fmax(sort_for_median(x, running), k ? t.points[k - 1].x : 0),
                              sort_for_median(y, count)};
        t.range[k] = (span){t.points[k].x, y[0], y[count - 1]};
    }
    return t;
}

static bool is_drawn(const panel_source *s, const cJSON *entry)
{
    const config *const c = s->figure->config;
    return same(json_string(entry, "case", ""), s->spec->name) && !json_get(entry, "failure") &&
           (c->method_count == 0 || trace_for(c, entry).style);
}

/* A sweep may have had to judge a system by another metric than the config's. */
static metric first_metric(const panel_source *s, const cJSON *entry)
{
    return s->spec->metric < METRICS &&
                   s->spec->metric != metric_find(json_string(entry, "unfit_metric", ""))
               ? s->spec->metric
               : metric_find(json_string(entry, "metric", ""));
}

static trace start_trace(const panel_source *s, const cJSON *entry, metric m, bool is_second)
{
    pool *const memory = s->figure->memory;
    trace t = trace_for(s->figure->config, entry);
    t.is_second = is_second;
    if (same(t.method, "history"))
        t.label = format(memory, "%s (stored%s)", t.label,
                         json_flag(entry, "preconditioned_norm") ? ", preconditioned" : "");
    if (json_flag(entry, "uncounted") && s->abscissa == PRODUCTS)
        t.label = format(memory, "%s (uncounted)", t.label);
    if (same(json_string(entry, "points", ""), "sampled") && !same(t.method, "history"))
        add_footnote(s->figure, "none", "Long curves without a callback are sampled");
    const bool is_pair = is_error_to_reference(m) && is_error_to_reference(first_metric(s, entry));
    if (is_second)
        t.label = format(memory, "%s, %s", t.label,
                         !is_pair ? metric_names[as_measured(m, json_flag(entry, "rectangular"))]
                         : m == ERROR ? "not lifted"
                                      : "lifted");
    return t;
}

/* `first` is the method's first entry in this case; those of its other seeds follow. */
static bool add_trace(const panel_source *s, panel *p, const cJSON *first, metric m, bool is_second,
                      error *e)
{
    pool *const memory = s->figure->memory;
    trace *seeds = NULL;
    size_t count = 0;
    for (const cJSON *entry = first; entry; entry = entry->next) {
        if (!is_drawn(s, entry) ||
            !same(json_string(entry, "name", ""), json_string(first, "name", "")))
            continue;
        trace *const t = APPEND(memory, seeds, count);
        *t = start_trace(s, entry, m, is_second);
        if (!read_trace(s, entry, m, t, e))
            return false;
    }
    if (count > 1)
        add_footnote(s->figure, "none",
                     format(memory, "Median of %zu seeds, with their range shaded", count));
    if (count > 0)
        *APPEND(memory, p->traces, p->trace_count) =
            count > 1 ? median_of(memory, seeds, count) : *seeds;
    return true;
}

/* Where the lift does not apply, the error with and without it are one curve. */
static bool has_second_trace(const cJSON *entry, metric first, metric second)
{
    const char *const method = json_string(entry, "method", "");
    rsmar_method id = RSMAR_GMRES;
    rsmar_method_find(method, &id);
    const bool is_lifted =
        json_get(entry, "lifted") ? json_flag(entry, "lifted") : rsmar_method_describe(id)->lifts;
    return second < METRICS && second != first && !same(method, "history") &&
           (is_lifted || !is_error_to_reference(first) || !is_error_to_reference(second));
}

static bool has_trace(const panel *p, const char *name)
{
    for (size_t i = 0; i < p->trace_count; i++)
        if (same(p->traces[i].name, name))
            return true;
    return false;
}

static void label_panel(const panel_source *s, panel *p, const cJSON *entry, metric first,
                        metric second)
{
    static const char *const x_labels[] = {"Number of matrix-vector products", "Iterations",
                                           "Seconds"};
    const figure *const f = s->figure;
    p->title = json_string(
        s->spec->json, "title",
        format(f->memory, "%s, %s", f->config->title, json_string(entry, "system", s->spec->name)));
    p->x = (axis){json_string(p->plot, "x_label", x_labels[s->abscissa]), f->has_math, LINEAR};
    const bool is_rectangular = json_flag(entry, "rectangular");
    first = as_measured(first, is_rectangular);
    second = as_measured(second, is_rectangular);
    const bool is_to_nearest = s->spec->x0 && !s->is_relative && is_error_to_reference(first) &&
                               (second == METRICS || is_error_to_reference(second));
    const char *const y_label = is_to_nearest ? "Relative error against the nearest solution"
                                : second == METRICS || second == first
                                    ? metric_label(f->memory, first, s->is_relative)
                                    : two_metrics_label(f->memory, first, second, s->is_relative);
    p->y = (axis){json_string(p->plot, "y_label", y_label),
                  f->has_math || !json_get(p->plot, "y_label"), LOG_10};
}

/* At the reference's error estimate, if some error curve has come down to it. */
static void add_reference_line(figure *f, panel *p)
{
    double level = -INFINITY;
    for (const trace *t = p->traces; t < p->traces + p->trace_count; t++)
        level = t->is_at_reference_floor ? fmax(level, t->reference_level) : level;
    if (isinf(level))
        return;
    point *const ends = NEW(f->memory, point, 2);
    ends[0] = (point){p->x.min, level};
    ends[1] = (point){p->x.max, level};
    *APPEND(f->memory, p->traces, p->trace_count) = (trace){
        .name = "", .label = "Reference's estimate", .is_guide = true, .points = ends, .count = 2};
    add_footnote(f, "none",
                 "Near the dotted line, a floor may be the reference's, not the method's");
}

static bool add_panel(const panel_source *s, error *e)
{
    const case_spec *const spec = s->spec;
    const metric also = metric_find(json_string(spec->plot, "also", ""));
    panel p = {.plot = spec->plot};
    bool was_run = false;
    const cJSON *entry = NULL;
    cJSON_ArrayForEach (entry, json_get(s->manifest, "curves")) {
        was_run |= same(json_string(entry, "case", ""), spec->name);
        if (!is_drawn(s, entry) || has_trace(&p, json_string(entry, "name", "")))
            continue;
        const metric m = first_metric(s, entry);
        if (!add_trace(s, &p, entry, m, false, e) ||
            (has_second_trace(entry, m, also) && !add_trace(s, &p, entry, also, true, e)))
            return false;
        label_panel(s, &p, entry, m, also);
    }
    if (p.trace_count > 0) {
        choose_ranges(s->figure, &p);
        add_reference_line(s->figure, &p);
        *APPEND(s->figure->memory, s->figure->panels, s->figure->panel_count) = p;
    }
    return was_run || fail(e, BAD_INPUT, "the case \"%s\" has no stored histories; use `rsmar run`",
                           spec->name);
}

static void explain_marks(figure *f, const panel *p)
{
    for (const trace *t = p->traces; t < p->traces + p->trace_count; t++) {
        const stop_point *const stop = &t->stop;
        const bool is_own = !isnan(stop->estimate);
        if (stop->exists && stop->is_success)
            add_footnote(f, "success",
                         is_own ? "x as returned, with success"
                                : "Stop by the discrepancy principle");
        if (stop->exists && !stop->is_success)
            add_footnote(f, "failure", "x as returned, with a failure reported");
        if (stop->exists && is_own)
            add_footnote(f, "estimate", "Its error estimate");
        if (stop->exists && stop->is_beyond)
            add_footnote(f, "none", "A number by a mark gives its place beyond the panel");
        if (t->is_cut_off)
            add_footnote(f, "none",
                         "The budget of work ended some curves before they levelled off");
    }
}

bool add_curve_panels(figure *f, const char *folder, const cJSON *manifest, error *e)
{
    const config *const c = f->config;
    for (const case_spec *spec = c->cases; spec < c->cases + c->case_count; spec++) {
        if (spec > c->cases && same(spec->name, spec[-1].name))
            continue;
        const bool in_steps = same(json_string(spec->plot, "x_axis", ""), "iterations");
        const panel_source s = {f,
                                folder,
                                manifest,
                                spec,
                                wants_times(spec) ? SECONDS
                                : in_steps        ? ITERATIONS
                                                  : PRODUCTS,
                                json_flag(spec->plot, "relative")};
        if (!add_panel(&s, e))
            return false;
    }
    for (size_t i = 0; i < f->panel_count; i++)
        explain_marks(f, &f->panels[i]);
    const note_list calls = close_calls(f->memory, manifest);
    for (size_t i = 0; i < calls.count; i++)
        add_footnote(f, "none", calls.all[i]);
    return true;
}
