/* The colour, the line and the symbol of each curve.
 *
 * A method has the same colour in every figure. Its line is solid unless it lies on an earlier
 * curve, which long dashes let show through without blending into a third colour. */
#include "experiments/plot/raster.h"
#include "experiments/plot/shades.h"

#include <math.h>

static const struct {
    const char *method, *color;
} method_colors[] = {{"gmres", "#0072BD"},      {"rrgmres", "#D95319"},   {"rsmar-i", "#EDB120"},
                     {"rsmar-ii", "#7E2F8E"},   {"dgmres", "#77AC30"},    {"minres", "#4DBEEE"},
                     {"minres-qlp", "#00A08A"}, {"minares-i", "#A2142F"}, {"minares-ii", "#F781BF"},
                     {"lsqr", "#8C6239"},       {"lsmr", "#8A949C"}};
/* For outside methods, and for a method's further entries. */
static const char *const spare_colors[] = {"#000000", "#E6007E", "#1B5E20", "#FF9800",
                                           "#1A237E", "#00CFCF", "#B39DDB", "#9E9D24"};
static const char *const greys[] = {"#000000", "#808080"};
static const char *const lines[] = {"solid", "dashed", "short-dashed", "dash-dotted", "dotted"};
static const char *const markers[] = {"circle",  "square", "triangle", "cross",
                                      "diamond", "plus",   "pentagon"};

/* Curves coincide visibly from this fraction of their length on. */
static const double coinciding = 0.35;

typedef struct {
    const trace *first; /* of that name */
    size_t line;
    bool is_hidden; /* by a later curve, in a panel whose lines tell the quantities */
    pen pen;
} entry;

typedef struct {
    entry *all;
    size_t count;
} entry_list;

static entry *entry_for(const entry_list *list, const trace *t)
{
    for (size_t i = 0; i < list->count; i++)
        if (same(list->all[i].first->name, t->name))
            return &list->all[i];
    return NULL;
}

static void lift_above_earlier(const panel *p, const entry_list *list)
{
    SCOPED_POOL(memory);
    raster *const inks = NEW(&memory, raster, p->trace_count);
    for (size_t i = 0; i < p->trace_count; i++) {
        entry *const own = entry_for(list, &p->traces[i]);
        if (p->traces[i].rank > 0 || p->traces[i].shares_panel || p->traces[i].is_guide)
            continue;
        ink_trace(&inks[i], p, &p->traces[i]);
        for (size_t j = 0; j < i; j++) {
            const size_t above = entry_for(list, &p->traces[j])->line + 1;
            if (!p->traces[j].shares_panel && above > own->line &&
                overlap(&inks[i], &inks[j]) >= coinciding)
                own->line = above;
        }
    }
}

static void note_hidden(const panel *p, const entry_list *list)
{
    SCOPED_POOL(memory);
    raster *const inks = NEW(&memory, raster, p->trace_count);
    for (size_t i = 0; i < p->trace_count && p->traces[i].shares_panel; i++) {
        ink_trace(&inks[i], p, &p->traces[i]);
        for (size_t j = 0; j < i; j++)
            if (!same(p->traces[i].name, p->traces[j].name) &&
                overlap(&inks[i], &inks[j]) >= coinciding)
                entry_for(list, &p->traces[j])->is_hidden = true;
    }
}

static const char *own_color(const entry_list *list, const entry *which)
{
    for (const entry *earlier = list->all; earlier < which; earlier++)
        if (same(earlier->first->method, which->first->method))
            return NULL;
    for (size_t i = 0; i < COUNT(method_colors); i++)
        if (same(method_colors[i].method, which->first->method))
            return method_colors[i].color;
    return NULL;
}

/* Each entry of "methods" that is varied has a ramp of its own. */
static size_t ramps_before(const entry *first, const entry *end)
{
    size_t ramps = 0;
    for (const entry *e = first; e < end; e++)
        ramps += e->first->shade && (e + 1 == end || !e[1].first->shade ||
                                     e[1].first->spec->place != e->first->spec->place);
    return ramps;
}

/* Beside a ramp, whose colours may come near its own, a method is told by its line. */
static void apply_shades(pool *memory, const entry_list *list, bool is_grey)
{
    const bool has_ramp = ramps_before(list->all, list->all + list->count) > 0;
    for (entry *e = list->all; has_ramp && e < list->all + list->count; e++) {
        const trace *const t = e->first;
        const pen given = t->spec ? t->spec->style : (pen){0};
        if (t->shade)
            e->pen.color = shade_of(memory, t->shade, is_grey ? "#404040" : given.color,
                                    ramps_before(list->all, e + 1) - 1);
        const size_t line = !t->shade ? 1 : (size_t)t->shade->series_number;
        if (!given.line && !is_grey && line > 0)
            e->pen.line = lines[(t->shade || line > e->line ? line : e->line) % COUNT(lines)];
    }
}

static void fill_pens(const entry_list *list, const figure_spec *look)
{
    size_t spares = 0;
    for (size_t i = 0; i < list->count; i++) {
        entry *const e = &list->all[i];
        const pen given = e->first->spec ? e->first->spec->style : (pen){0};
        const char *color = given.color ? given.color : own_color(list, e);
        if (!color && !e->first->shade) {
            e->line += spares / COUNT(spare_colors);
            color = spare_colors[spares++ % COUNT(spare_colors)];
        }
        e->pen =
            (pen){look->is_grey ? greys[i % COUNT(greys)] : color,
                  given.line ? given.line : lines[(look->is_grey ? i : e->line) % COUNT(lines)],
                  given.marker        ? given.marker
                  : look->has_markers ? markers[i % COUNT(markers)]
                                      : "none"};
    }
}

/* For a panel's second quantity, its third, and so on. */
static const char *further_line(const char *first, int rank)
{
    static const char *const further[] = {"dashed", "dotted", "dash-dotted", "short-dashed"};
    return further[(size_t)(rank - same(first, "solid")) % COUNT(further)];
}

static bool is_one_point(const trace *t)
{
    return t->count == 1 && !t->is_main;
}

static pen pen_of(const figure *f, const entry_list *list, const trace *t)
{
    if (t->is_guide)
        return (pen){"#C0C0C0", "dotted", "none"};
    const entry *const e = entry_for(list, t);
    pen chosen = e->pen;
    if (t->shares_panel && !f->config->figure.is_grey)
        chosen.line = "solid";
    if (t->rank > 0)
        chosen.line = further_line(chosen.line, t->rank);
    if (same(chosen.marker, "none") &&
        ((t->shares_panel && e->is_hidden) || is_one_point(t) || t->marks_each_point))
        chosen.marker = markers[(size_t)(e - list->all) % COUNT(markers)];
    return chosen;
}

void choose_pens(figure *f)
{
    entry_list list = {0};
    const panel *const end = f->panels + f->panel_count;
    for (const panel *p = f->panels; p < end; p++)
        for (const trace *t = p->traces; t < p->traces + p->trace_count; t++)
            if (!t->is_guide && !entry_for(&list, t))
                APPEND(f->memory, list.all, list.count)->first = t;
    for (const panel *p = f->panels; p < end; p++) {
        lift_above_earlier(p, &list);
        note_hidden(p, &list);
    }
    fill_pens(&list, &f->config->figure);
    apply_shades(f->memory, &list, f->config->figure.is_grey);
    for (const panel *p = f->panels; p < end; p++)
        for (trace *t = p->traces; t < p->traces + p->trace_count; t++)
            t->pen = pen_of(f, &list, t);
}

/* The length of the step before point k, as far as it lies in the panel. Only new lows count as
 * height, so that symbols do not crowd where a curve is erratic. */
static double progress_at(const panel *p, const trace *t, size_t k, double *lowest)
{
    const point from = panel_point(p, t->points[k - 1]), to = panel_point(p, t->points[k]);
    const double drop = fmax(fmin(*lowest, 1) - to.y, 0);
    *lowest = fmin(*lowest, to.y);
    return to.x < 0 || to.x > 1 || !(to.y >= 0 && to.y <= 1) ? 0 : hypot(to.x - from.x, drop);
}

const point *marker_points(pool *memory, const panel *p, const trace *t, size_t *count)
{
    enum { MOST_MARKERS = 8 };
    const double spacing = 0.24;
    double next = spacing * (double)(t - p->traces + 1) / (double)p->trace_count;
    double length = 0, lowest = panel_point(p, t->points[0]).y;
    point *points = NULL;
    *count = 0;
    if (is_one_point(t) || t->marks_each_point) {
        for (size_t k = 0; k < t->count; k++)
            if (t->points[k].y <= p->y.max)
                *APPEND(memory, points, *count) = t->points[k];
        return points;
    }
    for (size_t k = 1; k < t->count && *count < MOST_MARKERS && !same(t->pen.marker, "none"); k++) {
        if ((length += progress_at(p, t, k, &lowest)) >= next) {
            *APPEND(memory, points, *count) = t->points[k];
            next = fmax(next + spacing, length + spacing / 2);
        }
    }
    return points;
}
