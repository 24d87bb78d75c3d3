/* A figure of curves, as numbers. curves.c (with traces.c), profile.c or parameter.c fills it in;
 * ranges.c, pens.c and layout.c settle what the config leaves open; script.c and tikz.c write it
 * out. */
#ifndef EXPERIMENTS_FIGURE_H
#define EXPERIMENTS_FIGURE_H

#include "experiments/model/baseline.h"
#include "experiments/model/landmarks.h"
#include "experiments/model/manifest.h"

/* On a logarithmic axis, every coordinate is the logarithm. */
typedef struct {
    double x, y;
} point;

typedef struct {
    double x, low, high;
} span;

typedef struct {
    double at;
    const char *words;
} named_tick;

typedef struct {
    const char *label; /* in TeX, if has_math */
    bool has_math;
    enum { LINEAR, LOG_2, LOG_10 } scale;
    double min, max, tick;
    named_tick *ticks; /* in place of regular ones, on an x axis */
    size_t tick_count;
} axis;

/* Where a method stops. One that lies to the right of its panel is drawn at the edge. */
typedef struct {
    bool exists, is_success, is_beyond;
    bool is_own; /* the library's, and not by the discrepancy principle */
    point at;
    double true_x, estimate;
} stop_point;

typedef struct {
    const char *name; /* the traces of one name have one pen */
    const char *label, *method;
    const method_spec *spec;   /* its entry in "methods", or NULL */
    const curve_record *entry; /* in the manifest, if it is one history */
    history history;
    const variation *shade; /* if its colour is to show its place among the values of an option */
    bool marks_each_point;
    int rank;          /* of its quantity among those of the panel, from 0 */
    bool shares_panel; /* with other quantities, which their lines then tell apart */
    bool is_main;  /* the case's metric, on a logarithmic axis: points[k] is row k of the history */
    bool descends; /* as a residual does, so that a climb may leave the panel */
    bool is_guide; /* a dotted grey line, and no method's */
    bool has_default_limit, is_cut_off, is_at_reference_floor;
    double reference_level; /* of the estimate of the reference solution's error */
    point *points;
    size_t count;
    span *range; /* over the seeds */
    stop_point stop;
    pen pen;

    /* If gnuplot can read it from the history: log10(max(y_column, least)) - offset. */
    const char *x_column, *y_column;
    double least, offset;
} trace;

typedef struct {
    axis x, y;
    double box[4]; /* left, bottom, right and top, as parts of the panel */
} inset;

typedef struct {
    enum { INSIDE, OUTSIDE, NOWHERE } place;
    point corner; /* the top left, or the top right, as parts of the panel */
    bool is_from_right;
    double font_size, room; /* in points; the characters that gnuplot must add to its width */
    int columns, rows;
} legend;

typedef struct {
    const char *title;
    const plot_spec *plot;
    axis x, y;
    trace *traces;
    size_t trace_count;
    inset *insets;
    size_t inset_count;
    legend legend;
    double title_size; /* in points */
} panel;

/* An item of the key below the panels. */
typedef struct {
    const char *symbol; /* "success", "failure", "estimate" or "none" */
    const char *words;
    point at; /* in inches */
} footnote;

/* In inches. A cell holds a panel with its labels, and a legend that stands outside. */
typedef struct {
    int across, down;
    double scale; /* of the type, against the paper's figures */
    double width, height, cell_width, cell_height;
    double left, bottom, plot_width, plot_height; /* of the plotting area in its cell */
    double legend_height, footer_height;
} page;

typedef struct {
    pool *memory;
    const config *config;
    bool has_math;
    panel *panels;
    size_t panel_count;
    footnote *footnotes;
    size_t footnote_count;
    page page;
} figure;

figure figure_start(pool *memory, const config *c);
/* From the stored histories: a panel for each case. */
bool add_curve_panels(figure *f, const char *folder, const manifest *run, error *e);
/* A sweep's performance profiles, a panel for each case. */
bool add_profile_panels(figure *f, const char *folder, const manifest *run, error *e);
/* The outcome against each option that is varied, for each case. */
bool add_parameter_panels(figure *f, const char *folder, const manifest *run, error *e);
/* A trace for an entry of the manifest, with its label and its style from the config. */
trace trace_for(const figure *f, const curve_record *entry);
void add_footnote(figure *f, const char *symbol, const char *words);

/* For a panel of curves. They add the insets, and move the stops that lie beyond. */
void choose_ranges(figure *f, panel *p);
/* 1, 2 or 5 times a power of ten, and at least `least`, so that there are at most `most` intervals.
 * A tick that is `wanted` prevails. */
void choose_tick(axis *a, double wanted, double least, double most);
/* Only points: of those in each of so many strips of the axis, the first, the lowest, the highest
 * and the last. That draws the same line. */
trace thinned(pool *memory, const trace *whole, const axis *x, int strips);
void choose_pens(figure *f);
/* Sizes the page, and places the legends and the footnotes. */
bool lay_out(figure *f, error *e);
/* Where a trace's symbols go: a few points along it, apart from those of the other traces. */
const point *marker_points(pool *memory, const panel *p, const trace *t, size_t *count);

/* What a further view of the figure adds. Either may be NULL. */
typedef struct {
    const landmark_list *landmarks;
    const baseline *bands;
    bool shades_range; /* of their copies; an older baseline has only its limits */
} overlay;

/* The copy, beside the figure, of the config's own gnuplot commands. */
#define OWN_COMMANDS "./own-commands.gnuplot"
/* As STEM.png; with no overlay, also as PDF and SVG. */
bool draw_figure(const figure *f, const char *stem, const overlay *added, error *e);
/* One that `fits_text` is scaled to the width of the text around it. */
bool write_tikz(const figure *f, bool fits_text, const char *path, error *e);

#endif
