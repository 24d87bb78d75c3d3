#include "experiments/plot/figures.h"

#include "experiments/model/results.h"
#include "experiments/plot/figure.h"
#include "support/files.h"
#include "support/thread_pool.h"

#include <stdio.h>

enum { MAIN, PROFILE, LANDMARKS, BANDS, VIEWS };
static const char *const view_endings[VIEWS] = {"", "-profile", "-landmarks", "-bands"};

typedef struct {
    const figure *figure; /* NULL if the config has no such view */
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
    const bool has_tikz = !v->added && v->figure->config->figure.has_tikz;
    if (!has_tikz)
        remove_files(v->stem, (const char *[]){"tikz", NULL});
    v->is_drawn =
        (!has_tikz || write_tikz(v->figure, format(&memory, "%s.tikz", v->stem), &v->failure)) &&
        draw_figure(v->figure, v->stem, v->added, &v->failure);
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

static bool complete(figure *f, error *e)
{
    if (f->panel_count == 0)
        return fail(e, NOT_MET, "no curve to draw");
    choose_pens(f);
    return lay_out(f, e);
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
    figure curves = figure_start(&memory, c), profile = figure_start(&memory, c);
    landmark_list landmarks;
    if (c->is_sweep)
        add_profile_panels(&profile, run);
    if ((has_curves && !(add_curve_panels(&curves, folder, run, e) && complete(&curves, e))) ||
        (c->is_sweep && !complete(&profile, e)) || !landmarks_read(&memory, c, &landmarks, e) ||
        !copy_own_commands(folder, c, e))
        return false;
    const bool shades_range = count_ranges(&s->baseline) > 0;
    view views[VIEWS] = {
        [MAIN] = {has_curves ? &curves : &profile},
        [PROFILE] = {has_curves && c->is_sweep ? &profile : NULL},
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
