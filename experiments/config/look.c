/* The keys under "plot", and a method's pen. */
#include "experiments/config/parts.h"

pen read_pen(const cJSON *method)
{
    return (pen){json_string(method, "color", NULL), json_string(method, "line", NULL),
                 json_string(method, "marker", NULL)};
}

static bool read_bounds(const cJSON *json, const char *key, bounds *b, error *e)
{
    *b =
        (bounds){json_get(json, key), json_element(json, key, 0, 0), json_element(json, key, 1, 1)};
    return b->low < b->high || fail(e, BAD_INPUT, "plot: \"%s\" must go from low to high", key);
}

static bool read_view(const cJSON *json, view_spec *view, error *e)
{
    view->x_tick = json_number(json, "x_tick", 0);
    view->y_tick = json_number(json, "y_tick", 0);
    return read_bounds(json, "x", &view->x, e) && read_bounds(json, "log10_y", &view->log10_y, e) &&
           read_bounds(json, "y", &view->y, e);
}

static bool read_inset(const cJSON *json, inset_spec *inset, error *e)
{
    for (int i = 0; i < 4; i++)
        inset->box[i] = json_element(json, "box", i, 0);
    return read_view(json, &inset->view, e) &&
           ((inset->box[0] < inset->box[2] && inset->box[1] < inset->box[3]) ||
            fail(e, BAD_INPUT, "plot: \"box\" must be left, bottom, right, top"));
}

bool read_plot(pool *memory, const cJSON *json, plot_spec *plot, error *e)
{
    const cJSON *const legend = json_get(json, "legend");
    *plot = (plot_spec){
        .x_axis = (abscissa)read_choice(json, "x_axis", abscissa_names),
        .y_axis = !json_get(json, "y_axis")                      ? Y_ANY
                  : same(json_string(json, "y_axis", ""), "log") ? Y_LOG
                                                                 : Y_LINEAR,
        .is_relative = json_flag(json, "relative"),
        .x_label = json_string(json, "x_label", NULL),
        .y_label = json_string(json, "y_label", NULL),
        .also = metric_find(json_string(json, "also", NULL)),
        .legend = !legend                             ? LEGEND_ANYWHERE
                  : cJSON_IsArray(legend)             ? LEGEND_AT
                  : same(legend->valuestring, "none") ? LEGEND_NONE
                                                      : LEGEND_OUTSIDE,
        .legend_at = {json_element(json, "legend", 0, 0), json_element(json, "legend", 1, 0)}};
    if (!read_view(json, &plot->view, e))
        return false;
    if (plot->view.y.is_given && plot->y_axis == Y_ANY)
        plot->y_axis = Y_LINEAR;
    if ((plot->view.log10_y.is_given || json_get(json, "insets")) && plot->y_axis == Y_ANY)
        plot->y_axis = Y_LOG;
    if (plot->y_axis == Y_LINEAR ? plot->view.log10_y.is_given || json_get(json, "insets")
                                 : plot->view.y.is_given)
        return fail(e, BAD_INPUT,
                    "plot: \"y\" is for a linear axis, and \"log10_y\" and \"insets\" for a "
                    "logarithmic one");
    const cJSON *inset = NULL;
    cJSON_ArrayForEach (inset, json_get(json, "insets"))
        if (!read_inset(inset, APPEND(memory, plot->insets, plot->inset_count), e))
            return false;
    return true;
}

figure_spec read_figure(const cJSON *json)
{
    enum { DEFAULT_COLUMNS = 2 };
    const bool is_grey = starts_with(json_string(json, "style", ""), "gr");
    return (figure_spec){.width = json_element(json, "size", 0, 0),
                         .height = json_element(json, "size", 1, 0),
                         .font_size = json_number(json, "font_size", 0),
                         .columns = json_count(json, "columns", DEFAULT_COLUMNS),
                         .has_markers =
                             json_get(json, "markers") ? json_flag(json, "markers") : is_grey,
                         .is_grey = is_grey,
                         .has_math = json_flag(json, "math"),
                         .has_tikz = json_flag(json, "tikz"),
                         .has_table = json_flag(json, "table"),
                         .gnuplot = json_string(json, "gnuplot", NULL)};
}
