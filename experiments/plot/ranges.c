/* The ranges and the ticks of a panel of curves. */
#include "experiments/plot/figure.h"

#include <math.h>

static size_t lowest_point(const trace *t)
{
    size_t best = 0;
    for (size_t k = 1; k < t->count; k++)
        best = t->points[k].y < t->points[best].y ? k : best;
    return best;
}

/* A curve whose limit the user set, or that hardly falls, is shown whole. Otherwise the curve is
 * shown until it has made nearly all of its descent, and a little further. */
static double extent_of(const trace *t)
{
    const double nearly_all = 0.95, further = 1.25, least_descent = 0.3;
    const size_t fewest_further = 3, last = t->count - 1;
    const double start = t->points[0].y, descent = start - t->points[lowest_point(t)].y;
    if (!t->has_default_limit || t->is_cut_off || !(descent > least_descent))
        return t->points[last].x;
    const double level = start - nearly_all * descent;
    size_t k = 0;
    while (k < last && !(t->points[k].y <= level))
        k++;
    k = (size_t)(further * (double)k) + fewest_further;
    return t->points[k < last ? k : last].x;
}

static void choose_x(panel *p)
{
    double end = 0;
    for (const trace *t = p->traces; t < p->traces + p->trace_count; t++) {
        end = fmax(end, (t->has_default_limit ? 1.02 : 1) * extent_of(t));
        end = t->stop.exists ? fmax(end, 1.04 * t->stop.at.x) : end;
    }
    p->x.min = p->plot->view.x.is_given ? p->plot->view.x.low : 0;
    p->x.max = p->plot->view.x.is_given ? p->plot->view.x.high : end > 0 ? end : 1;
}

/* All that lies in the x range, except the far end of a curve that blows up after its best. */
static void choose_log_y(panel *p)
{
    const double headroom_before = 6, headroom_after = 1.5, margin = 0.2, deepest = 20;
    double low = INFINITY, high = -INFINITY;
    for (const trace *t = p->traces; t < p->traces + p->trace_count; t++) {
        const size_t best = lowest_point(t);
        if (t->stop.exists)
            low = fmin(low, t->stop.at.y);
        for (size_t k = 0; k < t->count && (k == 0 || t->points[k - 1].x < p->x.max); k++) {
            const double ceiling =
                !t->descends ? (double)INFINITY
                             : t->points[0].y + (k <= best ? headroom_before : headroom_after);
            low = fmin(low, fmax(t->range ? t->range[k].low : t->points[k].y,
                                 t->descends ? t->points[0].y - deepest : -(double)INFINITY));
            high = fmax(high, fmin(t->points[k].y, ceiling));
        }
    }
    p->y.min = p->plot->view.log10_y.is_given ? p->plot->view.log10_y.low
               : isfinite(low)                ? floor(low - margin)
                                              : -1;
    p->y.max = p->plot->view.log10_y.is_given ? p->plot->view.log10_y.high
               : isfinite(high)               ? ceil(high + margin)
                                              : 1;
}

static void choose_linear_y(panel *p)
{
    double low = INFINITY, high = -INFINITY;
    for (const trace *t = p->traces; t < p->traces + p->trace_count; t++) {
        for (size_t k = 0; k < t->count && (k == 0 || t->points[k - 1].x < p->x.max); k++) {
            low = fmin(low, t->range ? t->range[k].low : t->points[k].y);
            high = fmax(high, t->range ? t->range[k].high : t->points[k].y);
        }
    }
    const double size = fmax(fabs(low), fabs(high));
    const double margin = size == 0 ? 1 : fmax(0.05 * (high - low), 0.01 * size);
    p->y.min = p->plot->view.y.is_given ? p->plot->view.y.low : low - margin;
    p->y.max = p->plot->view.y.is_given ? p->plot->view.y.high : high + margin;
}

void choose_tick(axis *a, double wanted, double least, double most)
{
    const double range = a->max - a->min;
    const double unit = fmax(pow(10, floor(log10(range / most))), least);
    a->tick = wanted > 0 && range / wanted <= 100 ? wanted
              : range <= unit * most              ? unit
              : range <= 2 * unit * most          ? 2 * unit
              : range <= 5 * unit * most          ? 5 * unit
                                                  : 10 * unit;
}

static void choose_ticks(axis *x, axis *y, const view_spec *view, bool is_whole, double most)
{
    choose_tick(x, view->x_tick, is_whole, most);
    choose_tick(y, view->y_tick, y->scale != LINEAR, most + 1);
}

static void add_inset(pool *memory, panel *p, const inset_spec *given, bool is_whole)
{
    const view_spec *const view = &given->view;
    inset made = {p->x, p->y};
    made.x.min = view->x.low;
    made.x.max = view->x.high;
    made.y.min = view->log10_y.low;
    made.y.max = view->log10_y.high;
    choose_ticks(&made.x, &made.y, view, is_whole, 1.9);
    for (int i = 0; i < 4; i++)
        made.box[i] = given->box[i];
    *APPEND(memory, p->insets, p->inset_count) = made;
}

/* They stand in a row at the right edge, in their true order. */
static void gather_stops_beyond(const panel *p)
{
    const double spacing = 0.055 * (p->x.max - p->x.min);
    const trace *const end = p->traces + p->trace_count;
    for (trace *t = p->traces; t < end; t++) {
        if (!(t->stop.is_beyond = t->stop.exists && t->stop.true_x > p->x.max))
            continue;
        double later = 0;
        for (const trace *other = p->traces; other < end; other++)
            later += other->stop.exists && (other->stop.true_x > t->stop.true_x ||
                                            (other->stop.true_x == t->stop.true_x && other > t));
        t->stop.at.x = p->x.max - (later + 0.7) * spacing;
    }
}

void choose_ranges(figure *f, panel *p)
{
    const bool is_whole = p->plot->x_axis != BY_SECONDS;
    choose_x(p);
    (p->y.scale == LINEAR ? choose_linear_y : choose_log_y)(p);
    /* Long numbers need room, and so does large type on a small page. */
    choose_ticks(&p->x, &p->y, &p->plot->view, is_whole,
                 f->config->figure.width > 0 || f->config->figure.font_size > 0 ? 5.2
                 : is_whole && p->x.max < 1e4                                   ? 8.2
                                                                                : 6.2);
    gather_stops_beyond(p);
    for (size_t i = 0; i < p->plot->inset_count; i++)
        add_inset(f->memory, p, &p->plot->insets[i], is_whole);
}

trace thinned(pool *memory, const trace *whole, const axis *x, int strips)
{
    const double strip = (x->max - x->min) / strips;
    const point *const at = whole->points;
    trace thin = {0};
    for (size_t first = 0, end = 0; first < whole->count; first = end) {
        size_t low = first, high = first;
        for (end = first + 1; end < whole->count && at[end].x < at[first].x + strip; end++) {
            low = at[end].y < at[low].y ? end : low;
            high = at[end].y > at[high].y ? end : high;
        }
        if (end < whole->count && at[end].x < x->min)
            continue;
        for (size_t k = first; k < end; k++)
            if (k == first || k == low || k == high || k + 1 == end)
                *APPEND(memory, thin.points, thin.count) = at[k];
        if (at[first].x > x->max)
            break;
    }
    return thin;
}
