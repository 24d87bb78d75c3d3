/* How a config wants its figure to look. docs/figures.md explains the keys. */
#ifndef EXPERIMENTS_LOOK_H
#define EXPERIMENTS_LOOK_H

#include "experiments/model/metrics.h"
#include "problems/formats/layout.h"
#include "support/text.h"

/* Any may be NULL. */
typedef struct {
    const char *color, *line, *marker;
} pen;

typedef struct {
    bool is_given;
    double low, high;
} bounds;

/* A tick of 0 is left open. */
typedef struct {
    bounds x, log10_y, y;
    double x_tick, y_tick;
} view_spec;

typedef struct {
    view_spec view;
    double box[4]; /* left, bottom, right and top, as fractions of the panel */
} inset_spec;

typedef enum { BY_PRODUCTS, BY_ITERATIONS, BY_SECONDS } abscissa;
extern const char *const abscissa_names[];

/* Of one panel. */
typedef struct {
    view_spec view;
    abscissa x_axis;
    enum { Y_ANY, Y_LOG, Y_LINEAR } y_axis;
    bool is_relative;
    const char *x_label, *y_label; /* or NULL */
    const metric *also;            /* or NULL */
    enum { LEGEND_ANYWHERE, LEGEND_AT, LEGEND_OUTSIDE, LEGEND_NONE } legend;
    double legend_at[2];
    inset_spec *insets;
    size_t inset_count;
} plot_spec;

/* An entry of a case's "panels". */
typedef struct {
    metric_list shown;
    const char *title; /* or NULL */
    name_list methods; /* none stands for all */
    plot_spec plot;
} panel_spec;

/* Of the whole figure. A size of 0 is left open. */
typedef struct {
    double width, height, font_size;
    int64_t columns;
    bool has_markers, is_grey, has_math, has_tikz, has_table;
    const char *gnuplot; /* a file of commands, as seen from the config; or NULL */
} figure_spec;

#endif
