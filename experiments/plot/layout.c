/* The page: the size of the panels, and the places of the legends and the footnotes.
 * Lengths are in inches, for type of the size in the paper's figures, and scale with the type. */
#include "experiments/plot/labels.h"
#include "experiments/plot/raster.h"

#include <math.h>
#include <string.h>

static const double paper_font = 13, legend_font = 12.5, footnote_font = 11, least_font = 8;
static const double paper_width = 5, paper_height = 4;
static const double left_margin = 0.725, right_margin = 0.225, bottom_margin = 0.5;
static const double top_margin = 0.14, title_line = 0.2, footnote_line = 0.24;
static const double points_per_inch = 72;
/* In ems of a legend's font: a row's height, and what a row needs beside its label. */
static const double row_height = 1.25, sample_width = 2.7;

figure figure_start(pool *memory, const config *c)
{
    return (figure){memory, c, c->figure.has_math};
}

void add_footnote(figure *f, const char *symbol, const char *words)
{
    for (size_t i = 0; i < f->footnote_count; i++)
        if (same(f->footnotes[i].words, words))
            return;
    *APPEND(f->memory, f->footnotes, f->footnote_count) = (footnote){symbol, words};
}

static int title_lines(const figure *f)
{
    enum { MOST_LINES = 6 };
    int most = 1;
    for (const panel *p = f->panels; p < f->panels + f->panel_count; p++) {
        int lines = 1;
        for (const char *c = p->title; *c; c++)
            lines += *c == '\n';
        most = lines > most ? lines : most;
    }
    return most < MOST_LINES ? most : MOST_LINES;
}

static void size_across(figure *f)
{
    const figure_spec *const look = &f->config->figure;
    const int64_t panels = (int64_t)f->panel_count, wanted = look->columns;
    page *const g = &f->page;
    g->across = (int)(panels < wanted ? panels : wanted);
    g->down = (int)((panels + g->across - 1) / g->across);
    g->width = look->width > 0 ? look->width : paper_width * g->across;
    g->cell_width = g->width / g->across;
    const double fitting =
        fmin(paper_font, fmax(paper_font * g->cell_width / paper_width, least_font));
    g->scale = (look->font_size > 0 ? look->font_size : fitting) / paper_font;
    g->left = left_margin * g->scale;
    g->plot_width = g->cell_width - g->left - right_margin * g->scale;
}

/* A page of a given size makes room for a legend outside; any other grows. */
static void size_down(figure *f)
{
    page *const g = &f->page;
    g->height = f->config->figure.height > 0
                    ? f->config->figure.height
                    : (paper_height / paper_width * g->cell_width + g->legend_height) * g->down +
                          g->footer_height;
    g->cell_height = (g->height - g->footer_height) / g->down;
    g->bottom = bottom_margin * g->scale + g->legend_height;
    g->plot_height =
        g->cell_height - g->bottom - (top_margin + title_line * title_lines(f)) * g->scale;
}

/* They run on like words, those with a symbol first. */
static void place_footnotes(figure *f)
{
    page *const g = &f->page;
    const double em = footnote_font * g->scale / points_per_inch, line = footnote_line * g->scale;
    point next = {g->left, 0};
    for (int is_plain = 0; is_plain <= 1; is_plain++) {
        for (footnote *n = f->footnotes; n < f->footnotes + f->footnote_count; n++) {
            if (same(n->symbol, "none") != is_plain)
                continue;
            const double width = em * (measure_label(n->words, false).ems + !is_plain);
            if (next.x + width > g->width && next.x > g->left)
                next = (point){g->left, next.y - line};
            n->at = (point){fmax(fmin(next.x, g->width - width), 0), next.y};
            next.x += width + 2 * em;
        }
    }
    g->footer_height = f->footnote_count > 0 ? 1.2 * line - next.y : 0;
    for (size_t i = 0; i < f->footnote_count; i++)
        f->footnotes[i].at.y += g->footer_height - 0.5 * line;
}

/* Returns the size of a one-column legend, in ems. gnuplot gives each character of the longest
 * label the width of a digit, half an em, so it is told how many to add. */
static point measure_legend(const figure *f, panel *p)
{
    label_size widest = {0};
    for (const trace *t = p->traces; t < p->traces + p->trace_count; t++) {
        const label_size size = measure_label(t->label, f->has_math);
        widest.ems = fmax(widest.ems, size.ems);
        widest.characters =
            size.characters > widest.characters ? size.characters : widest.characters;
    }
    p->legend.room = 2 * widest.ems - widest.characters;
    return (point){widest.ems + sample_width, row_height * (double)p->trace_count + 0.1};
}

static void ink_panel(raster *r, const panel *p)
{
    const double reach = 0.02, tick_labels = 0.09;
    for (const trace *t = p->traces; t < p->traces + p->trace_count; t++) {
        ink_trace(r, p, t);
        for (size_t k = 0; t->range && k < t->count; k++)
            ink_box(r, panel_point(p, (point){t->range[k ? k - 1 : 0].x, t->range[k].low}),
                    panel_point(p, (point){t->range[k].x, t->range[k].high}));
        const point at = panel_point(p, t->stop.at);
        const double estimate = panel_point(p, (point){0, t->stop.estimate}).y;
        if (t->stop.exists)
            ink_box(r,
                    (point){at.x - reach, fmin(at.y, estimate) - reach - 0.14 * t->stop.is_beyond},
                    (point){at.x + reach, fmax(at.y, estimate) + reach});
    }
    for (const inset *i = p->insets; i < p->insets + p->inset_count; i++)
        ink_box(r, (point){i->box[0] - tick_labels, i->box[1] - tick_labels},
                (point){i->box[2], i->box[3]});
}

/* The blank place nearest a corner, the top right one first. `size` is in parts of the panel. */
static bool find_blank_place(panel *p, point size)
{
    enum { STEPS = 24 };
    const double gap = 0.03, clearance = 0.012;
    const point slack = {1 - 2 * gap - size.x, 1 - 2 * gap - size.y};
    raster ink = {0};
    double best = INFINITY;
    ink_panel(&ink, p);
    for (int i = 0; i <= STEPS && slack.x >= 0 && slack.y >= 0; i++) {
        for (int j = 0; j <= STEPS; j++) {
            const point low = {gap + slack.x * i / STEPS, gap + slack.y * j / STEPS};
            const bool is_right = 2 * i >= STEPS, is_high = 2 * j >= STEPS;
            const double distance = slack.x * (is_right ? STEPS - i : i) +
                                    slack.y * (is_high ? STEPS - j : j) +
                                    (is_high ? (is_right ? 0 : 3) : (is_right ? 2 : 1)) * 0.01;
            if (distance >= best ||
                !is_blank(&ink, (point){low.x - clearance, low.y - clearance},
                          (point){low.x + size.x + clearance, low.y + size.y + clearance}))
                continue;
            best = distance;
            p->legend.is_from_right = is_right;
            p->legend.corner = (point){low.x + is_right * size.x, low.y + size.y};
        }
    }
    return isfinite(best);
}

/* Returns whether it found a place. One that the config places shrinks to fit the panel. */
static bool place_inside(const figure *f, panel *p)
{
    const page *const g = &f->page;
    const point ems = measure_legend(f, p);
    legend *const l = &p->legend;
    l->font_size = legend_font * g->scale;
    l->columns = 1;
    l->rows = (int)p->trace_count;
    if (p->plot->legend == LEGEND_AT) {
        l->corner = (point){p->plot->legend_at[0], p->plot->legend_at[1]};
        l->font_size = fmin(l->font_size, 0.94 * points_per_inch *
                                              fmin(g->plot_width / ems.x, g->plot_height / ems.y));
        l->corner.y = fmax(l->corner.y, l->font_size / points_per_inch * ems.y / g->plot_height);
        return true;
    }
    const double em = l->font_size / points_per_inch;
    return p->plot->legend == LEGEND_ANYWHERE &&
           find_blank_place(p, (point){em * ems.x / g->plot_width, em * ems.y / g->plot_height});
}

/* In columns, below the label of the x axis. Returns its height. */
static double place_outside(const figure *f, panel *p)
{
    const page *const g = &f->page;
    const double width = 0.96 * g->cell_width * points_per_inch, ems = measure_legend(f, p).x;
    legend *const l = &p->legend;
    l->place = OUTSIDE;
    l->font_size = fmin(footnote_font * g->scale, width / ems);
    l->columns = (int)fmax(floor(width / ems / l->font_size), 1);
    l->rows = ((int)p->trace_count + l->columns - 1) / l->columns;
    return (row_height * l->rows + 0.7) * l->font_size / points_per_inch;
}

/* If one legend must stand outside, so do all that the config does not place. */
static void place_legends(figure *f)
{
    panel *const end = f->panels + f->panel_count;
    bool all_fit = true;
    for (panel *p = f->panels; p < end; p++) {
        p->legend.place = p->plot->legend == LEGEND_NONE ? NOWHERE : INSIDE;
        all_fit &= place_inside(f, p) || p->legend.place == NOWHERE;
    }
    for (panel *p = f->panels; p < end && !all_fit; p++)
        if (p->legend.place == INSIDE && p->plot->legend != LEGEND_AT)
            f->page.legend_height = fmax(f->page.legend_height, place_outside(f, p));
}

static void size_titles(figure *f)
{
    const double typewriter_em = 0.6;
    const double room = f->page.plot_width * points_per_inch;
    for (panel *p = f->panels; p < f->panels + f->panel_count; p++) {
        const double characters =
            (double)measure_label(p->title, f->has_math).characters / title_lines(f);
        p->title_size =
            fmin(paper_font * f->page.scale, room / (typewriter_em * fmax(characters, 1)));
    }
}

bool lay_out(figure *f, error *e)
{
    const double least_side = 0.3;
    size_across(f);
    place_footnotes(f);
    size_down(f);
    if (f->page.plot_width >= least_side && f->page.plot_height >= least_side)
        place_legends(f);
    size_down(f);
    size_titles(f);
    return (f->page.plot_width >= least_side && f->page.plot_height >= least_side) ||
           fail(
               e, BAD_INPUT,
               "plot: the labels leave no room for the curves; choose a larger \"size\", a smaller "
               "\"font_size\" or other \"columns\"");
}
