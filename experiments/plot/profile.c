/* The panels of a sweep's performance profiles. */
#include "experiments/model/profile.h"
#include "experiments/plot/figure.h"

#include <math.h>

/* Its last point is still to be moved to the panel's right edge. */
static trace staircase(const figure *f, const method_profile *m, size_t systems)
{
    trace t = trace_for(f, m->curve);
    if (m->systems < systems)
        t.label = format(f->memory, "%s (on %zu)", t.label, m->systems);
    point corner = {0, 0};
    for (const profile_step *step = m->steps; step < m->steps + m->step_count; step++) {
        corner.x = log2(step->factor);
        *APPEND(f->memory, t.points, t.count) = corner;
        corner.y = (double)step->solved / (double)m->systems;
        *APPEND(f->memory, t.points, t.count) = corner;
    }
    *APPEND(f->memory, t.points, t.count) = corner;
    return t;
}

static const char *title_of(pool *memory, const case_spec *spec, const profile *all)
{
    const char *const systems =
        format(memory, "%zu system%s", all->systems, all->systems == 1 ? "" : "s");
    return spec->title          ? spec->title
           : all->misnamed == 0 ? format(memory, "%s, %s", spec->name, systems)
                                : format(memory, "%s, of which %zu %s", systems,
                                         all->systems - all->misnamed, spec->name);
}

/* The config's labels are those of its main figure. */
static void label_panel(const figure *f, panel *p)
{
    static const char *const costs[] = {"Products", "Iterations", "Seconds"};
    const bool is_main = f->config->has_several_matrices;
    p->x.has_math = p->y.has_math = f->has_math;
    p->x.label = is_main && p->plot->x_label
                     ? p->plot->x_label
                     : format(f->memory, "%s, relative to the best method", costs[p->plot->x_axis]);
    p->y.label = is_main && p->plot->y_label ? p->plot->y_label : "Share of systems solved";
}

static void add_panel(figure *f, const case_spec *spec, const manifest *run)
{
    const profile all = profile_of(f->memory, run, spec);
    panel p = {title_of(f->memory, spec, &all),
               &spec->plot,
               {.scale = LOG_2, .max = 1},
               {.scale = LINEAR, .max = 1.03, .tick = 0.2}};
    label_panel(f, &p);
    for (const method_profile *m = all.methods; m < all.methods + all.method_count; m++) {
        const trace added = staircase(f, m, all.systems);
        p.x.max = fmax(p.x.max, ceil(1.1 * added.points[added.count - 1].x));
        *APPEND(f->memory, p.traces, p.trace_count) = added;
    }
    p.x.tick = ceil(p.x.max / 8);
    for (size_t i = 0; i < p.trace_count; i++)
        p.traces[i].points[p.traces[i].count - 1].x = p.x.max;
    if (p.trace_count > 0)
        *APPEND(f->memory, f->panels, f->panel_count) = p;
}

bool add_profile_panels(figure *f, const char *folder, const manifest *run, error *e)
{
    (void)folder;
    const config *const c = f->config;
    for (const case_spec *spec = c->cases; spec < c->cases + c->case_count; spec++) {
        if (!is_first_of_name(c, spec) || !has_profile(c, spec))
            continue;
        if (!check_costs(run, spec, e))
            return false;
        add_panel(f, spec, run);
    }
    const size_t calls = close_calls(f->memory, run).count;
    if (calls > 0)
        add_footnote(f, "none",
                     format(f->memory, "The rank is a close call for %zu of the matrices", calls));
    return true;
}
