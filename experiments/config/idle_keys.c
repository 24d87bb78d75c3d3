/* A sweep over several matrices draws profiles and no curves, so some keys have no effect in it. */
#include "experiments/config/parts.h"

static void warn_of_plot(const config *c, const cJSON *plot, const char *place)
{
    static const char *const of_curves[] = {"x",      "log10_y", "y",    "y_axis",
                                            "x_tick", "y_tick",  "also", "insets"};
    for (size_t i = 0; i < COUNT(of_curves); i++)
        if (json_get(plot, of_curves[i]))
            warn("%s: warning: %s: \"%s\" has no effect on the figure, since a sweep over several "
                 "matrices draws no curves",
                 c->path, place, of_curves[i]);
    if (json_flag(plot, "relative") && !c->figure.has_table)
        warn("%s: warning: %s: \"relative\" has no effect, since a sweep over several matrices "
             "draws no curves, and there is no \"table\"",
             c->path, place);
}

void warn_of_idle_keys(const config *c)
{
    SCOPED_POOL(memory);
    if (!c->has_several_matrices)
        return;
    warn_of_plot(c, json_get(c->document, "plot"), "plot");
    for (const case_spec *s = c->cases; s < c->cases + c->case_count; s++) {
        const cJSON *const json = cJSON_GetArrayItem(json_get(c->document, "cases"), s->number);
        if (!is_first_of_name(c, s))
            continue;
        warn_of_plot(c, json_get(json, "plot"), format(&memory, "cases[%d].plot", s->number));
        if (s->panels)
            warn("%s: warning: cases[%d]: \"panels\" are not drawn in a sweep over several "
                 "matrices; their quantities are only stored in the histories",
                 c->path, s->number);
        if (s->settings.marks_own_stop || s->rhs.noise > 0)
            warn(
                "%s: warning: cases[%d]: the stops of \"%s\" are not drawn in a sweep over several "
                "matrices; they are only stored in run.json",
                c->path, s->number, s->settings.marks_own_stop ? "own_stop" : "noise");
        if (s->settings.tolerance == 0)
            warn("%s: warning: cases[%d]: with a \"tolerance\" of 0, no system counts as solved in "
                 "the profile",
                 c->path, s->number);
    }
}
