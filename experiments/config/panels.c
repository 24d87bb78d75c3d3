/* A case's "panels", and the quantities that they and its claims name. */
#include "experiments/config/parts.h"

static bool has_outside_method(const config *c, const case_spec *s)
{
    for (const method_spec *m = c->methods; m < c->methods + c->method_count; m++)
        if (m->origin != BUILT_IN && filter_admits(&s->methods, m->name))
            return true;
    return false;
}

bool read_quantity(pool *memory, const config *c, const char *name, case_spec *s, const metric **m,
                   error *e)
{
    if (!name)
        return true;
    if (*name == '-' || !(*m = metric_named(memory, name)))
        return fail(e, BAD_INPUT, "\"%.80s\" cannot be a quantity; " WHAT_A_NAME_IS, name);
    if (!(*m)->of && !has_outside_method(c, s))
        return fail_for_quantity(name, NULL, 0, e);
    s->columns = metrics_with(memory, s->columns, *m);
    return s->columns.count <= MOST_COLUMNS_OF_HISTORY / 2 ||
           fail(e, BAD_INPUT, "more than the limit of %d quantities", MOST_COLUMNS_OF_HISTORY / 2);
}

/* The other keys of a case's "plot" are meant for the values of its metric. */
static const cJSON *plot_of_panel(pool *memory, const cJSON *json, const cJSON *case_plot)
{
    static const char *const shared[] = {"x",      "x_tick",   "x_axis", "x_label",
                                         "y_axis", "relative", "legend"};
    cJSON *const plot = json_object(memory);
    inherit(plot, json_get(json, "plot"));
    for (size_t i = 0; i < COUNT(shared); i++)
        if (json_get(case_plot, shared[i]) && !json_get(plot, shared[i]))
            cJSON_AddItemToObject(plot, shared[i],
                                  cJSON_Duplicate(json_get(case_plot, shared[i]), true));
    return plot;
}

static bool read_panel(pool *memory, const config *c, const cJSON *json, case_spec *s,
                       panel_spec *p, error *e)
{
    const cJSON *const names = cJSON_IsObject(json) ? json_get(json, "show") : json;
    p->title = json_string(json, "title", NULL);
    p->methods = read_names(memory, json_get(json, "methods"));
    for (size_t i = 0; i < p->methods.count; i++)
        if (!check_curve_name(c, &s->methods, p->methods.names[i], e))
            return false;
    for (int i = 0; i < json_choices(names); i++) {
        const metric *m = RESIDUAL;
        if (!read_quantity(memory, c, json_choice(names, i)->valuestring, s, &m, e))
            return false;
        if (metrics_include(&p->shown, m))
            return fail(e, BAD_INPUT, "\"%s\" is listed twice", m->name);
        metrics_append(memory, &p->shown, m);
    }
    return !p->plot.also || fail(e, BAD_INPUT, "list the quantities under \"show\", not \"also\"");
}

bool read_panels(pool *memory, const config *c, const cJSON *json, const cJSON *case_plot,
                 case_spec *s, error *e)
{
    const cJSON *item = NULL;
    if (json && s->plot.also)
        return fail(e, BAD_INPUT,
                    "with \"panels\", list both metrics in one entry, and leave out \"also\"");
    cJSON_ArrayForEach (item, json) {
        panel_spec *const p = APPEND(memory, s->panels, s->panel_count);
        if (!read_plot(memory, plot_of_panel(memory, item, case_plot), &p->plot, e) ||
            !read_panel(memory, c, item, s, p, e))
            return fail_at(e, "panels[%zu]", s->panel_count - 1);
    }
    return true;
}
