/* The panels of a convergence figure. */
#include "experiments/plot/labels.h"
#include "experiments/plot/traces.h"

#include <math.h>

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

/* `second` may be NULL. */
static const char *label_of_metric(const panel_source *s, const metric *first, const metric *second)
{
    const bool is_relative = s->plot->is_relative;
    if (s->spec->x0 && !is_relative && is_error_to_reference(first) &&
        (!second || is_error_to_reference(second)))
        return "Relative error against the nearest solution";
    return !second || second == first
               ? metric_label(first, is_relative)
               : two_metrics_label(s->figure->memory, first, second, is_relative);
}

/* The legend names each quantity, so an axis that several share may be brief. */
static const char *y_label_of(const panel_source *s, const curve_record *entry)
{
    const bool is_rectangular = entry->is_rectangular;
    if (!s->listed)
        return label_of_metric(s, as_measured(first_metric(s, entry), is_rectangular),
                               as_measured(s->plot->also, is_rectangular));
    const metric_list *const shown = &s->listed->shown;
    const metric *const first = as_measured(shown->all[0], is_rectangular);
    const metric *const second =
        shown->count > 1 ? as_measured(shown->all[1], is_rectangular) : NULL;
    const double longest = 20; /* in ems */
    const char *const label = label_of_metric(s, first, second);
    if (shown->count > 2 || (second && measure_label(label, true).ems > longest))
        return s->plot->is_relative ? "Value; metrics over their first" : "Value";
    return label;
}

static void label_panel(const panel_source *s, panel *p, const curve_record *entry)
{
    static const char *const x_labels[] = {"Number of matrix-vector products", "Iterations",
                                           "Seconds"};
    const figure *const f = s->figure;
    const plot_spec *const plot = s->plot;
    p->title = s->listed && s->listed->title ? s->listed->title
               : s->spec->title              ? s->spec->title
                                             : format(f->memory, "%s, %s", f->config->title,
                                         entry->correction ? entry->correction : s->spec->name);
    p->x = (axis){plot->x_label ? plot->x_label : x_labels[plot->x_axis], f->has_math, LINEAR};
    p->y = (axis){plot->y_label ? plot->y_label : y_label_of(s, entry),
                  f->has_math || !plot->y_label, s->is_linear ? LINEAR : LOG_10};
}

static bool add_traces(const panel_source *s, panel *p, const curve_record *entry, error *e)
{
    const metric *const m = first_metric(s, entry), *const also = s->plot->also;
    if (!s->listed)
        return add_trace(s, p, entry, m, 0, e) &&
               (!has_second_trace(entry, m, also) || add_trace(s, p, entry, also, 1, e));
    for (size_t i = 0; i < s->listed->shown.count; i++)
        if (!add_trace(s, p, entry, s->listed->shown.all[i], (int)i, e))
            return false;
    return true;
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
    panel p = {.plot = s->plot};
    bool was_run = false, has_failures = false;
    for (const curve_record *entry = s->run->curves; entry < s->run->curves + s->run->curve_count;
         entry++) {
        was_run |= same(entry->case_name, spec->name);
        has_failures |= entry->failure && same(entry->case_name, spec->name);
        if (!is_drawn(s, entry) || has_trace(&p, entry->name))
            continue;
        if (!add_traces(s, &p, entry, e))
            return false;
        label_panel(s, &p, entry);
    }
    if (p.trace_count == 0 && s->listed && was_run && !has_failures)
        return fail(e, BAD_INPUT,
                    "cases[%d]: panels[%td]: none of its methods has a value to draw on its axis",
                    spec->number, s->listed - spec->panels);
    if (p.trace_count > 0) {
        choose_ranges(s->figure, &p);
        add_reference_line(s->figure, &p);
        *APPEND(s->figure->memory, s->figure->panels, s->figure->panel_count) = p;
    }
    return was_run || fail(e, BAD_INPUT, "the case \"%s\" has no stored histories; use `rsmar run`",
                           spec->name);
}

static bool add_panels_of_case(figure *f, const char *folder, const manifest *run,
                               const case_spec *spec, error *e)
{
    for (size_t i = 0; i == 0 || i < spec->panel_count; i++) {
        const panel_spec *const listed = spec->panels ? &spec->panels[i] : NULL;
        panel_source s = {f, folder, run, spec, listed ? &listed->plot : &spec->plot, listed};
        s.is_linear =
            s.plot->y_axis == Y_LINEAR || (s.plot->y_axis == Y_ANY && needs_linear_axis(&s));
        if (!add_panel(&s, e))
            return false;
    }
    return true;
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
        if (is_first_of_name(c, spec) && !add_panels_of_case(f, folder, run, spec, e))
            return false;
    }
    for (size_t i = 0; i < f->panel_count; i++)
        explain_marks(f, &f->panels[i]);
    const name_list calls = close_calls(f->memory, run);
    for (size_t i = 0; i < calls.count; i++)
        add_footnote(f, "none", calls.names[i]);
    return true;
}
