/* The panels of the outcome against a parameter: the cost to reach the tolerance, or where no value
 * reaches it, the best level. */
#include "experiments/model/profile.h"
#include "experiments/plot/labels.h"
#include "experiments/plot/outcomes.h"
#include "support/numbers.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* An axis is logarithmic from this ratio of its largest value to its least. */
static const double wide_range = 30;
enum { MOST_PANELS = 24 };

typedef struct {
    figure *figure;
    const case_spec *spec;
    outcome_line *lines;
    size_t line_count;
    bool shows_cost, is_relative;
    name_list categories; /* the values, if some are not numbers */
} sketch;

/* NaN for a curve that has no say, and INFINITY for one that fell short or failed. */
static double outcome_of(const sketch *s, const curve_record *c)
{
    const abscissa cost = s->spec->plot.x_axis;
    if (s->shows_cost)
        return is_judged(c, cost) ? cost_of(c, cost) : (double)NAN;
    if (c->failure)
        return c->is_excused ? NAN : INFINITY;
    const double least = 1e-20 * c->first; /* an exact zero has no level */
    return fmax(c->best, least) / (s->is_relative ? c->first : 1);
}

static double median_outcome(const sketch *s, const outcome_point *p)
{
    SCOPED_POOL(memory);
    double *const values = NEW(&memory, double, p->count);
    size_t count = 0;
    for (size_t i = 0; i < p->count; i++) {
        const double outcome = outcome_of(s, p->curves[i]);
        if (!isnan(outcome))
            values[count++] = outcome;
    }
    return count > 0 ? sort_for_median(values, count) : (double)NAN;
}

static bool has_varied_outcome(const sketch *s)
{
    for (const outcome_line *l = s->lines; l < s->lines + s->line_count; l++)
        for (const outcome_point *p = l->points; p < l->points + l->count; p++)
            if (p->at && isfinite(median_outcome(s, p)))
                return true;
    return false;
}

static size_t most_systems_at_a_point(const sketch *s)
{
    size_t most = 0;
    for (const outcome_line *l = s->lines; l < s->lines + s->line_count; l++)
        for (const outcome_point *p = l->points; p < l->points + l->count; p++)
            most = p->count > most ? p->count : most;
    return most;
}

static void find_categories(sketch *s)
{
    name_list *const all = &s->categories;
    bool is_numeric = true;
    for (const outcome_line *l = s->lines; l < s->lines + s->line_count; l++) {
        for (const outcome_point *p = l->points; p < l->points + l->count && p->at; p++) {
            size_t i = 0;
            while (i < all->count && !same(all->names[i], p->at->words))
                i++;
            if (i == all->count)
                *APPEND(s->figure->memory, all->names, all->count) = p->at->words;
            is_numeric &= !isnan(p->at->value);
        }
    }
    all->count = is_numeric ? 0 : all->count;
}

static double position_of(const sketch *s, const variation *at)
{
    for (size_t i = 0; i < s->categories.count; i++)
        if (same(s->categories.names[i], at->words))
            return (double)i;
    return at->value;
}

static int by_x(const void *first, const void *second)
{
    const point *const a = first, *const b = second;
    return (a->x > b->x) - (a->x < b->x);
}

/* Its points are still values, not coordinates. A method without the option has x = NaN. */
static void add_line(const sketch *s, const outcome_line *l, panel *p)
{
    pool *const memory = s->figure->memory;
    trace t = l->line;
    for (const outcome_point *o = l->points; o < l->points + l->count; o++) {
        const point at = {o->at ? position_of(s, o->at) : (double)NAN, median_outcome(s, o)};
        if (!isnan(at.y))
            *APPEND(memory, t.points, t.count) = at;
    }
    if (t.count == 0)
        return;
    t.marks_each_point = l->points->at;
    qsort(t.points, t.count, sizeof *t.points, by_x);
    *APPEND(memory, p->traces, p->trace_count) = t;
}

static bounds finite_range(const panel *p, bool is_of_y)
{
    bounds b = {true, INFINITY, -INFINITY};
    for (const trace *t = p->traces; t < p->traces + p->trace_count; t++) {
        for (const point *at = t->points; at < t->points + t->count; at++) {
            const double value = is_of_y ? at->y : at->x;
            b = isfinite(value) ? (bounds){true, fmin(b.low, value), fmax(b.high, value)} : b;
        }
    }
    return b;
}

static int by_place(const void *first, const void *second)
{
    const named_tick *const a = first, *const b = second;
    return (a->at > b->at) - (a->at < b->at);
}

/* At the values themselves, unless they are numbers that would crowd each other. */
static void name_ticks(const sketch *s, axis *x)
{
    pool *const memory = s->figure->memory;
    const double range = x->max - x->min, width_of_digit = range / 40;
    for (const outcome_line *l = s->lines; l < s->lines + s->line_count; l++) {
        for (const outcome_point *p = l->points; p < l->points + l->count && p->at; p++) {
            const double at = x->scale == LOG_10 ? log10(p->at->value) : position_of(s, p->at);
            size_t i = 0;
            while (i < x->tick_count && x->ticks[i].at != at)
                i++;
            if (i == x->tick_count && at >= x->min && at <= x->max)
                *APPEND(memory, x->ticks, x->tick_count) = (named_tick){at, p->at->words};
        }
    }
    qsort(x->ticks, x->tick_count, sizeof *x->ticks, by_place);
    bool is_crowded = false;
    for (const named_tick *t = x->ticks + 1; t < x->ticks + x->tick_count; t++)
        is_crowded |= t->at - t[-1].at <
                      width_of_digit * (double)(strlen(t->words) + strlen(t[-1].words) + 1) / 2;
    if (!is_crowded || s->categories.count > 0)
        return;
    *x = (axis){x->label, x->has_math, x->scale, x->min, x->max, x->tick};
    for (int k = (int)ceil(x->min); x->scale == LOG_10 && k <= x->max; k += (int)ceil(range / 7))
        *APPEND(memory, x->ticks, x->tick_count) =
            (named_tick){k, format(memory, "%g", pow(10, k))};
}

static void choose_x(const sketch *s, panel *p)
{
    bounds b = finite_range(p, false);
    if (s->categories.count > 0)
        b = (bounds){true, -0.2, (double)s->categories.count - 0.8};
    const bool is_wide = b.low > 0 && b.high >= wide_range * b.low;
    if (is_wide)
        b = (bounds){true, log10(b.low), log10(b.high)};
    const double margin = b.high > b.low ? 0.05 * (b.high - b.low) : fmax(0.1 * fabs(b.low), 0.1);
    p->x.scale = is_wide ? LOG_10 : LINEAR;
    p->x.min = b.low - margin;
    p->x.max = b.high + margin;
    choose_tick(&p->x, 0, 0, 6.2);
    name_ticks(s, &p->x);
}

static void choose_y(const sketch *s, panel *p)
{
    const bounds b = finite_range(p, true);
    const bool is_wide = b.low > 0 && (!s->shows_cost || b.high >= wide_range * b.low);
    p->y.scale = is_wide ? LOG_10 : LINEAR;
    p->y.min = is_wide ? floor(log10(b.low) - 0.1) : 0;
    p->y.max = is_wide ? ceil(log10(b.high) + 0.1) : b.high > 0 ? 1.1 * b.high : 1;
    choose_tick(&p->y, 0, is_wide || (s->shows_cost && s->spec->plot.x_axis != BY_SECONDS), 7.2);
}

static void place_points(const sketch *s, const panel *p, trace *t)
{
    const double beyond = p->y.max + 2 * (p->y.max - p->y.min);
    for (point *at = t->points; at < t->points + t->count; at++) {
        if (isinf(at->y))
            add_footnote(s->figure, "none",
                         s->shows_cost ? "Above the panel: not reached, or the method failed"
                                       : "Above the panel: the method failed");
        at->x = p->x.scale == LOG_10 ? log10(at->x) : at->x;
        at->y = isinf(at->y) ? beyond : p->y.scale == LOG_10 ? log10(at->y) : at->y;
    }
    if (t->marks_each_point)
        return;
    if (t->points->y == beyond)
        t->label = format(s->figure->memory, "%s (above)", t->label);
    t->points->x = p->x.min;
    const point end = {p->x.max, t->points->y};
    *APPEND(s->figure->memory, t->points, t->count) = end;
}

/* The systems of a sweep may each have another metric. */
static const char *y_label_of(const sketch *s)
{
    static const char *const costs[] = {"Products", "Iterations", "Seconds"};
    pool *const memory = s->figure->memory;
    const double tolerance = s->spec->settings.tolerance, power = round(log10(tolerance));
    if (s->shows_cost)
        return format(memory, "%s to reach %s", costs[s->spec->plot.x_axis],
                      fabs(log10(tolerance) - power) < 1e-9 ? format(memory, "$10^{%.0f}$", power)
                                                            : format(memory, "%g", tolerance));
    const metric *shared = NULL;
    for (const outcome_line *l = s->lines; l < s->lines + s->line_count; l++) {
        for (const outcome_point *p = l->points; p < l->points + l->count; p++) {
            for (const curve_record **c = p->curves; c < p->curves + p->count; c++) {
                const metric *const own =
                    as_measured(metric_find((*c)->metric), (*c)->is_rectangular);
                if (own && shared && own != shared)
                    return "Best value over the first";
                shared = own ? own : shared;
            }
        }
    }
    return format(memory, "Best: %s", shared ? metric_label(shared, s->is_relative) : "value");
}

static const char *title_of(const sketch *s, varied_option of)
{
    const config *const c = s->figure->config;
    const char *const correction =
        c->has_several_matrices ? NULL : (*s->lines->points->curves)->correction;
    const char *const name = s->spec->title ? s->spec->title
                             : correction   ? correction
                                            : s->spec->name;
    return s->spec->title && !of.of_matrix
               ? name
               : format(s->figure->memory, "%s, %s",
                        of.of_matrix ? of.of_matrix->series_label : c->title, name);
}

static void add_panel(figure *f, const manifest *run, const case_spec *spec, varied_option of)
{
    const config *const c = f->config;
    sketch s = {f, spec, .shows_cost = spec->settings.tolerance > 0,
                .is_relative = spec->plot.is_relative || c->has_several_matrices};
    s.lines = gather_outcomes(f, run, spec, of, &s.line_count);
    s.shows_cost = s.shows_cost && has_varied_outcome(&s);
    if (!has_varied_outcome(&s))
        return;
    if (!s.shows_cost && spec->settings.tolerance > 0)
        add_footnote(f, "none", "Best: no value reaches the tolerance, where other curves end");
    find_categories(&s);
    plot_spec *const plot = NEW(f->memory, plot_spec, 1);
    plot->legend = spec->plot.legend == LEGEND_AT ? LEGEND_ANYWHERE : spec->plot.legend;
    panel p = {title_of(&s, of), plot, {of.option}, {y_label_of(&s), true}};
    if (most_systems_at_a_point(&s) > 1)
        p.title = format(f->memory, "%s (median of %zu)", p.title, most_systems_at_a_point(&s));
    for (size_t i = 0; i < s.line_count; i++)
        add_line(&s, &s.lines[i], &p);
    choose_x(&s, &p);
    choose_y(&s, &p);
    for (size_t i = 0; i < p.trace_count; i++)
        place_points(&s, &p, &p.traces[i]);
    *APPEND(f->memory, f->panels, f->panel_count) = p;
}

bool add_parameter_panels(figure *f, const char *folder, const manifest *run, error *e)
{
    (void)folder;
    const config *const c = f->config;
    size_t count = 0;
    const varied_option *const parameters = varied_options(f->memory, c, &count);
    for (size_t i = 0; i < count; i++) {
        if (f->panel_count >= MOST_PANELS) {
            add_footnote(f, "none", "Further panels are left out; summary.csv has every outcome");
            break;
        }
        for (const case_spec *spec = c->cases; spec < c->cases + c->case_count; spec++) {
            if (!is_first_of_name(c, spec))
                continue;
            if (!check_costs(run, spec, e))
                return false;
            add_panel(f, run, spec, parameters[i]);
        }
    }
    return true;
}
