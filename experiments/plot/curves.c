/* The panels of a convergence figure, from the stored histories. */
#include "experiments/model/results.h"
#include "experiments/plot/figure.h"
#include "experiments/plot/labels.h"
#include "support/numbers.h"

#include <float.h>
#include <math.h>

typedef struct {
    figure *figure;
    const char *folder;
    const manifest *run;
    const case_spec *spec;
    const plot_spec *plot;
} panel_source;

trace trace_for(const config *c, const curve_record *entry)
{
    trace t = {entry->name, entry->label, entry->method};
    for (const method_spec *m = c->methods; m < c->methods + c->method_count; m++) {
        if (same(m->name, t.name)) {
            t.label = m->label;
            t.spec = m;
        }
    }
    return t;
}

static bool read_history(const panel_source *s, const curve_record *entry, const metric *m,
                         history *h, error *e)
{
    pool *const memory = s->figure->memory;
    const char *const id = entry->id;
    if (was_replaced(s->folder, s->run, entry))
        return fail(e, BAD_INPUT,
                    "%s was replaced by a run that did not finish, so the curves may be of "
                    "different problems; use `rsmar run`",
                    id);
    return history_read(memory, format(memory, "%s/%s", s->folder, history_file_of(memory, entry)),
                        h, e) &&
           ((m && history_values(h, m)) ||
            fail(e, BAD_INPUT, "%s was stored without the metric to draw; use `rsmar run`", id));
}

static void place_stop(const panel_source *s, const curve_record *entry, trace *t)
{
    const stop_mark m = entry->outcome.mark;
    /* A stop of the library's own is another solve, of which there are no times. */
    const int64_t row = history_row_of(&t->history, m.steps);
    const bool is_own = s->spec->settings.marks_own_stop;
    const bool has_time = row >= 0 && row < (int64_t)t->count && !is_own && m.is_success;
    if (!m.reason || t->is_second || (s->plot->x_axis == BY_SECONDS && !has_time))
        return;
    const double x = s->plot->x_axis == BY_SECONDS    ? t->points[row].x
                     : s->plot->x_axis == BY_PRODUCTS ? (double)m.products
                                                      : (double)m.steps;
    t->stop = (stop_point){true,
                           m.is_success,
                           false,
                           is_own,
                           {x, log10(fmax(m.value, t->least)) - t->offset},
                           x,
                           log10(m.estimate) - t->offset};
}

static void compare_with_reference(const series *values, trace *t)
{
    const reference_note *const r = &t->entry->outcome.reference;
    t->is_at_reference_floor = r->exists && is_error_to_reference(values->metric) &&
                               best_value(values) <= reference_floor(r->error_estimate);
    t->reference_level = log10(fmax(r->error_estimate, DBL_EPSILON)) - t->offset;
}

static bool read_trace(const panel_source *s, const curve_record *entry, const metric *m, trace *t,
                       error *e)
{
    static const char *const columns[] = {"matvecs", "iteration", NULL};
    pool *const memory = s->figure->memory;
    const abscissa x_axis = s->plot->x_axis;
    time_list times = {0};
    if (!read_history(s, entry, m, &t->history, e) ||
        (x_axis == BY_SECONDS && !times_read(memory, s->folder, entry->id, &times, e)))
        return false;
    const series values = series_of(&t->history, m);
    t->entry = entry;
    t->has_default_limit = entry->has_default_limit;
    t->is_cut_off = same(entry->outcome.stop, "work-budget");
    t->x_column = columns[x_axis];
    t->y_column = m->name;
    t->least = pow(10, values.least);
    t->offset = s->plot->is_relative ? level_at(&values, 0) : 0;
    for (int64_t k = 0; k < values.count && (x_axis != BY_SECONDS || k < times.count); k++) {
        const double x = x_axis == BY_SECONDS ? times.seconds[k]
                                              : (double)(x_axis == BY_PRODUCTS ? values.products[k]
                                                                               : values.step[k]);
        *APPEND(memory, t->points, t->count) = (point){x, level_at(&values, k) - t->offset};
    }
    place_stop(s, entry, t);
    compare_with_reference(&values, t);
    return true;
}

static stop_point median_stop(const trace *seeds, size_t count)
{
    SCOPED_POOL(memory);
    double *const x = NEW(&memory, double, 3 * count), *const y = x + count,
                  *const estimate = y + count;
    stop_point stop = {true, true, .is_own = seeds->stop.is_own};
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

static bool is_drawn(const panel_source *s, const curve_record *entry)
{
    const config *const c = s->figure->config;
    return same(entry->case_name, s->spec->name) && !entry->failure &&
           (c->method_count == 0 || trace_for(c, entry).spec);
}

/* A sweep may have had to judge a system by another metric than the config's. */
static const metric *first_metric(const panel_source *s, const curve_record *entry)
{
    return s->spec->metric && s->spec->metric != metric_find(entry->unfit_metric)
               ? s->spec->metric
               : metric_find(entry->metric);
}

static trace start_trace(const panel_source *s, const curve_record *entry, const metric *m,
                         bool is_second)
{
    pool *const memory = s->figure->memory;
    trace t = trace_for(s->figure->config, entry);
    t.is_second = is_second;
    if (same(t.method, "history"))
        t.label = format(memory, "%s (stored%s)", t.label,
                         entry->outcome.is_preconditioned_norm ? ", preconditioned" : "");
    if (entry->outcome.is_uncounted && s->plot->x_axis == BY_PRODUCTS)
        t.label = format(memory, "%s (uncounted)", t.label);
    if (entry->outcome.spacing == SAMPLED && !same(t.method, "history"))
        add_footnote(s->figure, "none", "Long curves without a callback are sampled");
    const bool is_pair = is_error_to_reference(m) && is_error_to_reference(first_metric(s, entry));
    if (is_second)
        t.label = format(memory, "%s, %s", t.label,
                         !is_pair     ? as_measured(m, entry->is_rectangular)->name
                         : m == ERROR ? "not lifted"
                                      : "lifted");
    return t;
}

/* `first` is the method's first entry in this case; those of its other seeds follow. */
static bool add_trace(const panel_source *s, panel *p, const curve_record *first, const metric *m,
                      bool is_second, error *e)
{
    pool *const memory = s->figure->memory;
    trace *seeds = NULL;
    size_t count = 0;
    for (const curve_record *entry = first; entry < s->run->curves + s->run->curve_count; entry++) {
        if (!is_drawn(s, entry) || !same(entry->name, first->name))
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
static bool has_second_trace(const curve_record *entry, const metric *first, const metric *second)
{
    const char *const method = entry->method;
    rsmar_method id = RSMAR_GMRES;
    rsmar_method_find(method, &id);
    const bool is_lifted = entry->outcome.reference.exists ? entry->outcome.is_lifted
                                                           : rsmar_method_describe(id)->lifts;
    return second && second != first && !same(method, "history") &&
           (is_lifted || !is_error_to_reference(first) || !is_error_to_reference(second));
}

static bool has_trace(const panel *p, const char *name)
{
    for (size_t i = 0; i < p->trace_count; i++)
        if (same(p->traces[i].name, name))
            return true;
    return false;
}

static void label_panel(const panel_source *s, panel *p, const curve_record *entry,
                        const metric *first, const metric *second)
{
    static const char *const x_labels[] = {"Number of matrix-vector products", "Iterations",
                                           "Seconds"};
    const figure *const f = s->figure;
    p->title = s->spec->title ? s->spec->title
                              : format(f->memory, "%s, %s", f->config->title,
                                       entry->correction ? entry->correction : s->spec->name);
    p->x = (axis){p->plot->x_label ? p->plot->x_label : x_labels[s->plot->x_axis], f->has_math,
                  LINEAR};
    const bool is_rectangular = entry->is_rectangular;
    first = as_measured(first, is_rectangular);
    second = as_measured(second, is_rectangular);
    const bool is_to_nearest = s->spec->x0 && !s->plot->is_relative &&
                               is_error_to_reference(first) &&
                               (!second || is_error_to_reference(second));
    const char *const y_label =
        is_to_nearest ? "Relative error against the nearest solution"
        : !second || second == first
            ? metric_label(first, s->plot->is_relative)
            : two_metrics_label(f->memory, first, second, s->plot->is_relative);
    p->y = (axis){p->plot->y_label ? p->plot->y_label : y_label, f->has_math || !p->plot->y_label,
                  LOG_10};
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
    const metric *const also = s->plot->also;
    panel p = {.plot = s->plot};
    bool was_run = false;
    for (const curve_record *entry = s->run->curves; entry < s->run->curves + s->run->curve_count;
         entry++) {
        was_run |= same(entry->case_name, spec->name);
        if (!is_drawn(s, entry) || has_trace(&p, entry->name))
            continue;
        const metric *const m = first_metric(s, entry);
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
        if (stop->exists && stop->is_success)
            add_footnote(f, "success",
                         stop->is_own ? "x as returned, with success"
                                      : "Stop by the discrepancy principle");
        if (stop->exists && !stop->is_success)
            add_footnote(f, "failure", "x as returned, with a failure reported");
        if (stop->exists && stop->is_own)
            add_footnote(f, "estimate", "Its error estimate");
        if (stop->exists && stop->is_beyond)
            add_footnote(f, "none", "A number by a mark gives its place beyond the panel");
        if (t->is_cut_off)
            add_footnote(f, "none",
                         "The budget of work ended some curves before they levelled off");
    }
}

bool add_curve_panels(figure *f, const char *folder, const manifest *run, error *e)
{
    const config *const c = f->config;
    for (const case_spec *spec = c->cases; spec < c->cases + c->case_count; spec++) {
        if (spec > c->cases && same(spec->name, spec[-1].name))
            continue;
        const panel_source s = {f, folder, run, spec, &spec->plot};
        if (!add_panel(&s, e))
            return false;
    }
    for (size_t i = 0; i < f->panel_count; i++)
        explain_marks(f, &f->panels[i]);
    const name_list calls = close_calls(f->memory, run);
    for (size_t i = 0; i < calls.count; i++)
        add_footnote(f, "none", calls.names[i]);
    return true;
}
