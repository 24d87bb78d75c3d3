/* Performance profiles (Dolan and More 2002): for each factor, the fraction of the systems on which
 * a method reaches the tolerance within that factor of the fewest products that any method needs.
 */
#include "experiments/plot/figure.h"
#include "support/numbers.h"

#include <math.h>

typedef struct {
    double *ratio; /* of its cost to the least, on each system where it applies; or INFINITY */
    size_t count;
    const curve_record *curve;
} method_record;

typedef struct {
    method_record *records;
    size_t methods;
    size_t systems, misnamed;
} tally;

/* Takes in the curves of one system, unless none of them ran. */
static void add_system(pool *memory, tally *t, const curve_record *first)
{
    double least = INFINITY;
    bool ran = false;
    for (size_t m = 0; m < t->methods; m++) {
        least = fmin(least, fmax(cost_of(&first[m]), 1));
        ran |= !first[m].failure;
        t->records[m].curve = &first[m];
    }
    if (!ran)
        return;
    t->systems++;
    t->misnamed += first->correction != NULL;
    for (method_record *r = t->records; r < t->records + t->methods; r++) {
        const double cost = fmax(cost_of(r->curve), 1);
        if (!r->curve->is_excused)
            *APPEND(memory, r->ratio, r->count) = isinf(cost) ? cost : cost / least;
    }
}

/* Its last point is still to be moved to the panel's right edge. */
static trace staircase(const figure *f, const method_record *r, size_t systems)
{
    trace t = trace_for(f->config, r->curve);
    if (r->count < systems)
        t.label = format(f->memory, "%s (on %zu)", t.label, r->count);
    (void)sort_for_median(r->ratio, r->count);
    point corner = {0, 0};
    for (size_t solved = 0; solved < r->count && isfinite(r->ratio[solved]); solved++) {
        *APPEND(f->memory, t.points, t.count) = corner;
        corner.x = log2(r->ratio[solved]);
        *APPEND(f->memory, t.points, t.count) = corner;
        corner.y = (double)(solved + 1) / (double)r->count;
    }
    *APPEND(f->memory, t.points, t.count) = corner;
    *APPEND(f->memory, t.points, t.count) = corner;
    return t;
}

static const char *title_of(pool *memory, const case_spec *spec, const tally *t)
{
    const char *const systems =
        format(memory, "%zu system%s", t->systems, t->systems == 1 ? "" : "s");
    return spec->title        ? spec->title
           : t->misnamed == 0 ? format(memory, "%s, %s", spec->name, systems)
                              : format(memory, "%s, of which %zu %s", systems,
                                       t->systems - t->misnamed, spec->name);
}

static void add_panel(figure *f, const case_spec *spec, const manifest *run)
{
    tally t = {.methods = curves_per_system(run)};
    t.records = NEW(f->memory, method_record, t.methods);
    for (size_t i = 0; i + t.methods <= run->curve_count; i += t.methods)
        if (same(run->curves[i].case_name, spec->name))
            add_system(f->memory, &t, &run->curves[i]);
    panel p = {title_of(f->memory, spec, &t),
               &spec->plot,
               {"Products, relative to the best method", false, LOG_2, 0, 1},
               {"Share of systems solved", false, LINEAR, 0, 1.03, 0.2}};
    for (const method_record *r = t.records; r < t.records + t.methods; r++) {
        if (r->count == 0)
            continue;
        const trace added = staircase(f, r, t.systems);
        p.x.max = fmax(p.x.max, ceil(1.1 * added.points[added.count - 1].x));
        *APPEND(f->memory, p.traces, p.trace_count) = added;
    }
    p.x.tick = ceil(p.x.max / 8);
    for (size_t i = 0; i < p.trace_count; i++)
        p.traces[i].points[p.traces[i].count - 1].x = p.x.max;
    if (p.trace_count > 0)
        *APPEND(f->memory, f->panels, f->panel_count) = p;
}

void add_profile_panels(figure *f, const manifest *run)
{
    const config *const c = f->config;
    for (const case_spec *spec = c->cases; spec < c->cases + c->case_count; spec++)
        if (spec == c->cases || !same(spec->name, spec[-1].name))
            add_panel(f, spec, run);
    const size_t calls = close_calls(f->memory, run).count;
    if (calls > 0)
        add_footnote(f, "none",
                     format(f->memory, "The rank is a close call for %zu of the matrices", calls));
}
