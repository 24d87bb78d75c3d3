#include "experiments/plot/figures.h"

#include "experiments/model/results.h"
#include "experiments/plot/figure.h"
#include "support/files.h"
#include "support/thread_pool.h"

#include <math.h>
#include <stdio.h>

enum { MAIN, PROFILE, PARAMETER, LANDMARKS, BANDS, VIEWS };
static const char *const view_endings[VIEWS] = {"", "-profile", "-parameter", "-landmarks",
                                                "-bands"};

/* A figure, and the same as laid out for TikZ. It has no panels if the config has no such figure.
 */
typedef struct {
    figure drawn, tikz;
} layouts;

typedef bool (*panel_maker)(figure *f, const char *folder, const manifest *run, error *e);

typedef struct {
    const layouts *figure; /* NULL if the config has no such view */
    const overlay *added;
    const char *stem;
    bool is_drawn;
    error failure;
} view;

static void remove_files(const char *stem, const char *const *extensions)
{
    SCOPED_POOL(memory);
    for (; *extensions; extensions++)
        remove(format(&memory, "%s.%s", stem, *extensions));
}

static void draw_view(thread_task *task)
{
    SCOPED_POOL(memory);
    view *const v = task->item;
    const figure_spec *const look = &v->figure->drawn.config->figure;
    const bool has_tikz = !v->added && look->has_tikz;
    if (!has_tikz)
        remove_files(v->stem, (const char *[]){"tikz", NULL});
    v->is_drawn = (!has_tikz || write_tikz(&v->figure->tikz, look->width == 0,
                                           format(&memory, "%s.tikz", v->stem), &v->failure)) &&
                  draw_figure(&v->figure->drawn, v->stem, v->added, &v->failure);
}

static bool draw_views(view *views, error *e)
{
    thread_task tasks[VIEWS];
    size_t count = 0;
    for (view *v = views; v < views + VIEWS; v++) {
        if (v->figure)
            tasks[count++] = (thread_task){v};
        else
            remove_files(v->stem, (const char *[]){"png", "pdf", "svg", "gp", "tikz", NULL});
    }
    thread_pool_run(tasks, count, 0, 0, draw_view);
    for (const view *v = views; v < views + VIEWS; v++) {
        if (v->figure && !v->is_drawn) {
            *e = v->failure;
            return false;
        }
    }
    return true;
}

static bool has_band(const baseline *b, const manifest *run)
{
    for (const curve_record *entry = run->curves; entry < run->curves + run->curve_count; entry++) {
        const baseline_curve *const stored = baseline_curve_of(b, entry->id);
        if (stored && entry->seed < 0 && same(stored->settings, entry->settings))
            return true;
    }
    return false;
}

static bool make_figure(figure *f, panel_maker add_panels, const char *folder, const manifest *run,
                        error *e)
{
    if (!add_panels(f, folder, run, e))
        return false;
    choose_pens(f);
    return f->panel_count == 0 || lay_out(f, e);
}

/* A TikZ figure is scaled to the text. It is laid out for a usual text, in inches and points, so
 * that its type is then near the text's own size. */
static const config *for_width_of_text(pool *memory, const figure *f)
{
    const double text_width = 4.8, narrowest_panel = 2.4, text_font = 10;
    config *const c = NEW(memory, config, 1);
    *c = *f->config;
    c->figure.width = fmax(text_width, narrowest_panel * f->page.across);
    if (c->figure.font_size == 0 && f->page.across == 1)
        c->figure.font_size = text_font;
    return c;
}

static bool make_layouts(pool *memory, const config *c, panel_maker add_panels, const char *folder,
                         const manifest *run, layouts *l, error *e)
{
    l->drawn = figure_start(memory, c);
    if (!make_figure(&l->drawn, add_panels, folder, run, e))
        return false;
    l->tikz = l->drawn;
    if (!c->figure.has_tikz || c->figure.width > 0 || l->drawn.panel_count == 0)
        return true;
    figure fitted = figure_start(memory, for_width_of_text(memory, &l->drawn));
    error ignored; /* type that is too large for that width is scaled down with the rest */
    if (make_figure(&fitted, add_panels, folder, run, &ignored))
        l->tikz = fitted;
    return true;
}

static const layouts *if_any(const layouts *l)
{
    return l->drawn.panel_count > 0 ? l : NULL;
}

static bool copy_own_commands(const char *folder, const config *c, error *e)
{
    SCOPED_POOL(memory);
    const char *const file = c->figure.gnuplot;
    return !file || copy_file(path_beside(&memory, c->path, file),
                              format(&memory, "%s/%s", folder, OWN_COMMANDS), e);
}

bool draw_figures(const char *folder, const study *s, const manifest *run, error *e)
{
    SCOPED_POOL(memory);
    const config *const c = &s->config;
    const bool has_curves = !c->has_several_matrices;
    layouts curves = {0}, profile = {0}, outcomes = {0};
    landmark_list landmarks;
    if ((has_curves && !make_layouts(&memory, c, add_curve_panels, folder, run, &curves, e)) ||
        !make_layouts(&memory, c, add_profile_panels, folder, run, &profile, e) ||
        !make_layouts(&memory, c, add_parameter_panels, folder, run, &outcomes, e) ||
        !landmarks_read(&memory, c, &landmarks, e) || !copy_own_commands(folder, c, e))
        return false;
    if (!if_any(has_curves ? &curves : &profile))
        return fail(e, NOT_MET, "no curve to draw");
    const bool shades_range = count_ranges(&s->baseline) > 0;
    view views[VIEWS] = {
        [MAIN] = {has_curves ? &curves : &profile},
        [PROFILE] = {has_curves ? if_any(&profile) : NULL},
        [PARAMETER] = {if_any(&outcomes)},
        [LANDMARKS] = {has_curves && landmarks.count > 0 ? &curves : NULL, &(overlay){&landmarks}},
        [BANDS] = {has_curves && has_band(&s->baseline, run) ? &curves : NULL,
                   &(overlay){NULL, &s->baseline, shades_range}}};
    for (int i = 0; i < VIEWS; i++)
        views[i].stem = format(&memory, "%s/%s%s", folder, c->name, view_endings[i]);
    if (!draw_views(views, e) || (has_curves && !draw_pictures(folder, c, run, e)) ||
        !drawn_write(folder, run, shades_range, e))
        return false;
    printf("Drew %s.pdf, .png and .svg\n", views[MAIN].stem);
    fflush(stdout);
    return true;
}
