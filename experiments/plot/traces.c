#include "experiments/plot/traces.h"

#include "experiments/model/results.h"
#include "support/numbers.h"

#include <float.h>
#include <math.h>

trace trace_for(const figure *f, const curve_record *entry)
{
    const config *const c = f->config;
    trace t = {entry->name, entry->label, entry->method};
    for (const method_spec *m = c->methods; m < c->methods + c->method_count; m++) {
        if (same(m->name, t.name)) {
            t.label = m->label;
            t.spec = m;
            t.shade = m->varied.option ? &m->varied : NULL;
        }
    }
    if (same(t.method, "history"))
        t.label = format(f->memory, "%s (stored%s)", t.label,
                         entry->outcome.is_preconditioned_norm ? ", preconditioned" : "");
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
           ((m && (history_values(h, m) || same(entry->method, "history"))) ||
            fail(e, BAD_INPUT, "%s was stored without the metric to draw; use `rsmar run`", id));
}

static void place_stop(const panel_source *s, const curve_record *entry, trace *t)
{
    const stop_mark m = entry->outcome.mark;
    /* A stop of the library's own is another solve, of which there are no times. */
    const int64_t row = history_row_of(&t->history, m.steps);
    const bool is_own = s->spec->settings.marks_own_stop;
    const bool has_time = row >= 0 && row < (int64_t)t->count && !is_own && m.is_success;
    if (!m.reason || !t->is_main || (s->plot->x_axis == BY_SECONDS && !has_time))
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
    t->is_at_reference_floor = r->exists && t->y_column && is_error_to_reference(values->metric) &&
                               best_value(values) <= reference_floor(r->error_estimate);
    t->reference_level = log10(fmax(r->error_estimate, DBL_EPSILON)) - t->offset;
}

/* A norm is drawn by its level, which gnuplot can compute from the history. */
static void choose_columns(const panel_source *s, const series *values, trace *t)
{
    static const char *const columns[] = {"matvecs", "iteration", NULL};
    if (s->is_linear || values->metric->kind != JUDGES)
        return;
    t->x_column = columns[s->plot->x_axis];
    t->y_column = values->metric->name;
    t->least = pow(10, values->least);
}

/* An outside method's estimate has no value at step 0, so it takes that of the norm beside it. */
static double divisor_of(const panel_source *s, const trace *t, const series *values)
{
    if (!s->plot->is_relative || !values->metric->relative_label)
        return 1;
    const metric *beside = first_metric(s, t->entry);
    for (size_t i = s->listed ? s->listed->shown.count : 0; i-- > 0;)
        beside = s->listed->shown.all[i]->kind == JUDGES ? s->listed->shown.all[i] : beside;
    if (!isnan(values->value[0]) || !history_gives(&t->history, values->metric) ||
        !history_values(&t->history, beside))
        return values->value[0];
    add_footnote(s->figure, "none",
                 format(s->figure->memory,
                        "An estimate with no value at step 0 is divided by the first %s",
                        beside->name));
    return history_values(&t->history, beside)[0];
}

/* NaN where it has no place on the axis. */
static double height_of(const panel_source *s, const trace *t, const series *values, int64_t k,
                        double divisor)
{
    if (t->y_column)
        return level_at(values, k) - t->offset;
    const double value = values->value[k] / divisor;
    if (!s->is_linear && value < 0)
        add_footnote(s->figure, "none", "A logarithmic axis leaves out negative values");
    return s->is_linear ? value : log10(value);
}

static bool read_trace(const panel_source *s, const curve_record *entry, const metric *m, trace *t,
                       error *e)
{
    pool *const memory = s->figure->memory;
    const abscissa x_axis = s->plot->x_axis;
    curve_times times = {0};
    if (!read_history(s, entry, m, &t->history, e) ||
        (x_axis == BY_SECONDS && !times_read(memory, s->folder, entry->id, &times, e)))
        return false;
    const series values = series_of(&t->history, m);
    if (!values.value)
        return true;
    t->entry = entry;
    t->has_default_limit = entry->has_default_limit && !s->listed;
    t->is_cut_off = same(entry->outcome.stop, "work-budget");
    choose_columns(s, &values, t);
    const double divisor = divisor_of(s, t, &values);
    t->offset = s->plot->is_relative && t->y_column ? level_at(&values, 0) : 0;
    for (int64_t k = 0; k < values.count && (x_axis != BY_SECONDS || k < times.rows.count); k++) {
        const double x = x_axis == BY_SECONDS ? times.rows.seconds[k]
                                              : (double)(x_axis == BY_PRODUCTS ? values.products[k]
                                                                               : values.step[k]);
        const double y = height_of(s, t, &values, k, divisor);
        if (t->y_column || isfinite(y))
            *APPEND(memory, t->points, t->count) = (point){x, y};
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

bool is_drawn(const panel_source *s, const curve_record *entry)
{
    const config *const c = s->figure->config;
    return same(entry->case_name, s->spec->name) && !entry->failure &&
           (c->method_count == 0 || trace_for(s->figure, entry).spec) &&
           (!s->listed || filter_admits(&s->listed->methods, entry->name));
}

/* A sweep may have had to judge a system by another metric than the config's. */
const metric *first_metric(const panel_source *s, const curve_record *entry)
{
    return s->spec->metric && s->spec->metric != metric_find(entry->unfit_metric)
               ? s->spec->metric
               : metric_find(entry->metric);
}

static trace start_trace(const panel_source *s, const curve_record *entry, const metric *m,
                         int rank)
{
    pool *const memory = s->figure->memory;
    trace t = trace_for(s->figure, entry);
    t.rank = rank;
    t.shares_panel = s->listed && s->listed->shown.count > 1;
    t.is_main = m == first_metric(s, entry) && !s->is_linear;
    t.descends = descends(m);
    if (entry->outcome.is_uncounted && s->plot->x_axis == BY_PRODUCTS)
        t.label = format(memory, "%s (uncounted)", t.label);
    if (entry->outcome.spacing == SAMPLED && !same(t.method, "history"))
        add_footnote(s->figure, "none", "Long curves without a callback are sampled");
    const bool is_pair = is_error_to_reference(m) && is_error_to_reference(first_metric(s, entry));
    if (t.shares_panel)
        t.label = format(memory, "%s, %s", t.label, as_measured(m, entry->is_rectangular)->name);
    else if (rank > 0)
        t.label = format(memory, "%s, %s", t.label,
                         !is_pair     ? as_measured(m, entry->is_rectangular)->name
                         : m == ERROR ? "not lifted"
                                      : "lifted");
    return t;
}

bool add_trace(const panel_source *s, panel *p, const curve_record *first, const metric *m,
               int rank, error *e)
{
    pool *const memory = s->figure->memory;
    trace *seeds = NULL;
    size_t count = 0;
    for (const curve_record *entry = first; entry < s->run->curves + s->run->curve_count; entry++) {
        if (!is_drawn(s, entry) || !same(entry->name, first->name))
            continue;
        trace *const t = APPEND(memory, seeds, count);
        *t = start_trace(s, entry, m, rank);
        if (!read_trace(s, entry, m, t, e))
            return false;
        count -= t->count == 0;
    }
    if (count > 1)
        add_footnote(s->figure, "none",
                     format(memory, "Median of %zu seeds, with their range shaded", count));
    if (count > 0)
        *APPEND(memory, p->traces, p->trace_count) =
            count > 1 ? median_of(memory, seeds, count) : *seeds;
    return true;
}

static bool has_no_logarithm(const history *h, const metric *m)
{
    const double *const value = history_values(h, m);
    bool has_positive = false;
    if (m->kind == JUDGES || !history_gives(h, m))
        return false;
    for (int64_t k = 0; k < h->count; k++) {
        if (value[k] < 0)
            return true;
        has_positive |= value[k] > 0;
    }
    return !has_positive;
}

bool needs_linear_axis(const panel_source *s)
{
    SCOPED_POOL(memory);
    for (const curve_record *c = s->run->curves; c < s->run->curves + s->run->curve_count; c++) {
        history h;
        error ignored; /* reading its trace tells of it */
        if (!s->listed || !is_drawn(s, c) ||
            !history_read(&memory, format(&memory, "%s/%s", s->folder, history_file_of(&memory, c)),
                          &h, &ignored))
            continue;
        for (size_t i = 0; i < s->listed->shown.count; i++)
            if (has_no_logarithm(&h, s->listed->shown.all[i]))
                return true;
    }
    return false;
}
