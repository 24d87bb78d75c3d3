/* A figure for pgfplots, to \input in a LaTeX document, whose fonts it then has. */
#include "experiments/plot/figure.h"
#include "support/files.h"
#include "support/tex.h"

#include <math.h>
#include <stdlib.h>

static const char *lookup(const char *const table[][2], size_t count, const char *name)
{
    while (count > 1 && !same(table[count - 1][0], name))
        count--;
    return table[count - 1][1];
}

static const char *color_of(pool *memory, const pen *p)
{
    return format(memory, "color=rsmar%s", p->color + 1);
}

static const char *mark_of(const char *name)
{
    static const char *const marks[][2] = {{"none", "none"},
                                           {"circle", "o"},
                                           {"square", "square"},
                                           {"triangle", "triangle"},
                                           {"cross", "x"},
                                           {"diamond", "diamond"},
                                           {"plus", "+"},
                                           {"pentagon", "pentagon"},
                                           {"success", "*"},
                                           {"failure", "x"},
                                           {"estimate", "triangle, mark options={rotate=180}"}};
    return lookup(marks, COUNT(marks), name);
}

static const char *style_of(pool *memory, const pen *p)
{
    static const char *const lines[][2] = {{"solid", "solid"},
                                           {"dashed", "dash pattern=on 6pt off 5pt"},
                                           {"short-dashed", "dash pattern=on 3pt off 5pt"},
                                           {"dotted", "dash pattern=on 1pt off 1.5pt"},
                                           {"dash-dotted", "dashdotted"}};
    return format(memory, "%s, %s", color_of(memory, p), lookup(lines, COUNT(lines), p->line));
}

static void add_font(text *t, double size)
{
    text_printf(t, "font=\\fontsize{%.1f}{%.1f}\\selectfont", size, 1.2 * size);
}

/* TeX's numbers overflow far outside the axes. */
static void add_point(text *t, const axis *x, const axis *y, point at)
{
    const double width = x->max - x->min, height = y->max - y->min;
    text_printf(t, y->scale == LINEAR && x->scale == LINEAR ? "(%.6g,%.9g)\n" : "(%.6g,%.5g)\n",
                fmin(fmax(at.x, x->min - width), x->max + width),
                fmax(fmin(at.y, y->max + 2 * height), y->min - 2 * height));
}

/* TeX's memory is small. */
static void add_line(text *t, const axis *x, const axis *y, const trace *drawn)
{
    enum { STRIPS = 400 };
    SCOPED_POOL(memory);
    const trace thin = thinned(&memory, drawn, x, STRIPS);
    text_add(t, " coordinates {\n");
    for (size_t k = 0; k < thin.count; k++)
        add_point(t, x, y, thin.points[k]);
    text_add(t, "};\n");
}

static void add_range(text *t, const panel *p, const trace *drawn)
{
    const size_t stride = 1 + drawn->count / 400, count = (drawn->count - 1) / stride + 1;
    text_printf(t, "\\addplot[%s, draw=none, fill, fill opacity=0.2, forget plot] coordinates {\n",
                color_of(t->memory, &drawn->pen));
    for (size_t i = 0; i < 2 * count; i++) {
        const span s = drawn->range[stride * (i < count ? i : 2 * count - 1 - i)];
        add_point(t, &p->x, &p->y, (point){s.x, i < count ? s.low : s.high});
    }
    text_add(t, "} -- cycle;\n");
}

static void add_symbols(text *t, const panel *p, const trace *drawn, const char *symbol,
                        const point *points, size_t count)
{
    if (count == 0)
        return;
    text_printf(t, "\\addplot[%s, only marks, mark=%s, forget plot] coordinates {\n",
                color_of(t->memory, &drawn->pen), mark_of(symbol));
    for (size_t i = 0; i < count; i++)
        add_point(t, &p->x, &p->y, points[i]);
    text_add(t, "};\n");
}

static void add_curve(text *t, const figure *f, const panel *p, const trace *drawn)
{
    const stop_point *const stop = &drawn->stop;
    const char *const style = style_of(t->memory, &drawn->pen);
    size_t count = 0;
    const point *const markers = marker_points(t->memory, p, drawn, &count);
    if (drawn->range)
        add_range(t, p, drawn);
    text_printf(t, "\\addplot[%s, forget plot]", style);
    add_line(t, &p->x, &p->y, drawn);
    add_symbols(t, p, drawn, drawn->pen.marker, markers, count);
    if (stop->exists)
        add_symbols(t, p, drawn, stop->is_success ? "success" : "failure", &stop->at, 1);
    if (stop->exists && isfinite(stop->estimate))
        add_symbols(t, p, drawn, "estimate", &(point){stop->at.x, stop->estimate}, 1);
    if (stop->is_beyond)
        text_printf(t, "\\node[rotate=90, anchor=east, scale=0.7] at (axis cs:%g,%g) {%g};\n",
                    stop->at.x, stop->at.y, stop->true_x);
    if (p->legend.place == NOWHERE)
        return;
    text_printf(t, "\\addlegendimage{%s, mark=%s, mark options={solid}}\n\\addlegendentry{", style,
                mark_of(drawn->pen.marker));
    tex_add_label(t, drawn->label, f->has_math);
    text_add(t, "}\n");
}

static void add_named_ticks(text *t, const axis *x)
{
    for (size_t i = 0; i < x->tick_count; i++)
        text_printf(t, "%s%.10g", i == 0 ? "  xtick={" : ",", x->ticks[i].at);
    for (size_t i = 0; i < x->tick_count; i++) {
        text_add(t, i == 0 ? "}, xticklabels={{\\strut{}" : "},{\\strut{}");
        tex_add_plain(t, x->ticks[i].words);
    }
    text_add(t, "}},\n");
}

static void add_axis_options(text *t, char name, const axis *a)
{
    text_printf(t, "  %cmin=%.10g, %cmax=%.10g, %ctick distance=%.10g,\n", name, a->min, name,
                a->max, name, a->tick);
    if (a->tick_count > 0)
        add_named_ticks(t, a);
    else if (a->scale != LINEAR)
        text_printf(t, "  %cticklabel={$%d^{\\pgfmathprintnumber{\\tick}}$},\n", name,
                    a->scale == LOG_2 ? 2 : 10);
}

static void start_axes(text *t, const figure *f, point corner, point size, const axis *x,
                       const axis *y, double tick_size)
{
    text_printf(
        t,
        "\\begin{axis}[scale only axis, at={(%.3fin,%.3fin)}, width=%.3fin, height=%.3fin,\n"
        "  scaled ticks=false, every axis plot/.append style={line width=%.2fpt, line "
        "join=round},\n"
        "  tick label style={inner sep=2pt, /pgf/number format/.cd, fixed, precision=6, 1000 "
        "sep={}, /tikz/.cd, ",
        corner.x, corner.y, size.x, size.y, fmax(1.5 * f->page.scale, 0.7));
    add_font(t, tick_size * f->page.scale);
    text_add(t, "},\n");
    add_axis_options(t, 'x', x);
    add_axis_options(t, 'y', y);
    if (y->scale == LINEAR && x->scale != LOG_2)
        text_add(t, "  yticklabel={\\pgfmathprintnumber[std, precision=6]{\\tick}},\n");
}

static void add_label_option(text *t, const char *key, const char *label, bool has_math,
                             double size)
{
    text_printf(t, "  %s={", key);
    tex_add_label(t, label, has_math);
    text_printf(t, "}, %s style={inner sep=1pt, ", key);
    add_font(t, size);
    text_add(t, "},\n");
}

static void add_legend_options(text *t, const page *g, const legend *l)
{
    const point below = {(g->cell_width / 2 - g->left) / g->plot_width,
                         (g->legend_height - g->bottom) / g->plot_height};
    const point at = l->place == OUTSIDE ? below : l->corner;
    text_printf(
        t,
        "  legend cell align=left, legend columns=%d, legend image post style={xscale=0.7},\n"
        "  legend style={at={(%.3f,%.3f)}, anchor=%s, inner sep=1pt, nodes={inner sep=1pt},\n"
        "  /tikz/every even column/.append style={column sep=4pt}, ",
        l->columns, at.x, at.y,
        l->place == OUTSIDE ? "north, draw=none"
        : l->is_from_right  ? "north east"
                            : "north west");
    add_font(t, 0.85 * l->font_size);
    text_add(t, "}]\n");
}

static void add_inset(text *t, const figure *f, const panel *p, point corner, const inset *i)
{
    const point size = {f->page.plot_width, f->page.plot_height};
    start_axes(t, f, (point){corner.x + i->box[0] * size.x, corner.y + i->box[1] * size.y},
               (point){(i->box[2] - i->box[0]) * size.x, (i->box[3] - i->box[1]) * size.y}, &i->x,
               &i->y, 8);
    text_add(t, "  axis background/.style={fill=white}]\n");
    for (const trace *drawn = p->traces; drawn < p->traces + p->trace_count; drawn++) {
        text_printf(t, "\\addplot[%s]", style_of(t->memory, &drawn->pen));
        add_line(t, &i->x, &i->y, drawn);
    }
    text_add(t, "\\end{axis}\n");
}

static void add_panel(text *t, const figure *f, int number)
{
    const page *const g = &f->page;
    const panel *const p = &f->panels[number];
    const int row = number / g->across;
    const point corner = {(number % g->across) * g->cell_width + g->left,
                          g->height - (row + 1) * g->cell_height + g->bottom};
    start_axes(t, f, corner, (point){g->plot_width, g->plot_height}, &p->x, &p->y, 10);
    text_add(t, "  every axis title shift=2pt,\n");
    add_label_option(t, "title", p->title, f->has_math, p->title_size);
    add_label_option(t, "xlabel", p->x.label, p->x.has_math, 12 * g->scale);
    add_label_option(t, "ylabel", p->y.label, p->y.has_math, 12 * g->scale);
    add_legend_options(t, g, &p->legend);
    for (size_t i = 0; i < p->trace_count; i++)
        add_curve(t, f, p, &p->traces[i]);
    for (const inset *i = p->insets; i < p->insets + p->inset_count; i++)
        text_printf(t, "\\draw (axis cs:%g,%g) rectangle (axis cs:%g,%g);\n", i->x.min, i->y.min,
                    i->x.max, i->y.max);
    text_add(t, "\\end{axis}\n");
    for (size_t i = 0; i < p->inset_count; i++)
        add_inset(t, f, p, corner, &p->insets[i]);
}

static void add_footnote_node(text *t, const figure *f, const footnote *n)
{
    const double size = 10 * f->page.scale;
    text_printf(t, "\\draw[mark=%s] plot coordinates {(%.3fin,%.3fin)} node[right, ",
                mark_of(n->symbol), n->at.x, n->at.y);
    add_font(t, size);
    text_add(t, "] {");
    tex_add_plain(t, n->words);
    text_add(t, "};\n");
}

bool write_tikz(const figure *f, bool fits_text, const char *path, error *e)
{
    SCOPED_POOL(memory);
    text t = {&memory};
    text_printf(
        &t,
        "%% Written by rsmar. \\input this file in a document that has \\usepackage{pgfplots}.\n"
        "%s\\begin{tikzpicture}\n\\pgfplotsset{compat=1.15}\n"
        "\\useasboundingbox (0,0) rectangle (%.3fin,%.3fin);\n",
        fits_text ? "\\noindent\\resizebox{\\linewidth}{!}{%\n" : "", f->page.width,
        f->page.height);
    for (const panel *p = f->panels; p < f->panels + f->panel_count; p++)
        for (const trace *drawn = p->traces; drawn < p->traces + p->trace_count; drawn++)
            text_printf(&t, "\\definecolor{rsmar%s}{HTML}{%06lX}\n", drawn->pen.color + 1,
                        strtoul(drawn->pen.color + 1, NULL, 16));
    for (int i = 0; i < (int)f->panel_count; i++)
        add_panel(&t, f, i);
    for (size_t i = 0; i < f->footnote_count; i++)
        add_footnote_node(&t, f, &f->footnotes[i]);
    text_printf(&t, "\\end{tikzpicture}%s%%\n", fits_text ? "}" : "");
    return write_file(path, &t, e);
}
