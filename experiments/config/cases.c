/* A config's "cases", with their seeds expanded. */
#include "experiments/config/parts.h"
#include "problems/random.h"
#include "support/files.h"

#include <inttypes.h>
#include <strings.h>

static const double sweep_tolerance = 1e-8;
enum { DEFAULT_REPEATS = 5 };

/* Sets what `value`, which may be missing, says of a vector. */
static void read_vector_source(pool *memory, const config *c, const cJSON *value,
                               rhs_source *source)
{
    for (rhs_kind kind = 0; kind < RHS_FILE; kind++)
        if (same(cJSON_GetStringValue(value), rhs_names[kind]))
            source->kind = kind;
    if (cJSON_IsObject(value)) {
        source->kind = RHS_FILE;
        source->file = path_beside(memory, c->path, json_string(value, "file", ""));
        source->variable = json_string(value, "variable", NULL);
        source->layout = json_string(value, "layout", NULL);
    }
}

static case_settings read_settings(const config *c, const cJSON *json)
{
    const char *const summation =
        json_string(json, "summation", json_string(c->document, "summation", ""));
    case_settings settings = {.tolerance =
                                  json_number(json, "tolerance", c->is_sweep ? sweep_tolerance : 0),
                              .marks_own_stop = json_flag(json, "own_stop")};
    if (same(summation, "sequential"))
        settings.summation = RSMAR_SUM_SEQUENTIAL;
    return settings;
}

static case_spec start_case(pool *memory, const config *c, const cJSON *json)
{
    const char *const name = json_string(json, "name", "");
    case_spec s = {.name = name,
                   .folder = name,
                   .title = json_string(json, "title", NULL),
                   .methods = read_names(memory, json_get(json, "methods")),
                   .rhs = {.kind = same(name, "inconsistent") ? RHS_INCONSISTENT : RHS_CONSISTENT,
                           .column = json_count(json, "column", 0),
                           .noise = json_number(json, "noise", 0)},
                   .metric = metric_find(json_string(json, "metric", NULL)),
                   .settings = read_settings(c, json),
                   .max_iterations = json_count(json, "max_iterations", -1)};
    read_vector_source(memory, c, json_get(json, "rhs"), &s.rhs);
    if (json_get(json, "true_x")) {
        rhs_source *const true_x = NEW(memory, rhs_source, 1);
        read_vector_source(memory, c, json_get(json, "true_x"), true_x);
        s.true_x = true_x;
    }
    if (s.settings.marks_own_stop && !s.metric)
        s.metric = LIFTED_ERROR;
    const cJSON *limit = NULL;
    cJSON_ArrayForEach (limit, json_get(json, "max_iterations_for"))
        *APPEND(memory, s.own_limits, s.own_limit_count) =
            (own_limit){limit->string, (int64_t)limit->valuedouble};
    return s;
}

static bool check_seeds(const cJSON *seeds, error *e)
{
    for (int i = 0; i < json_choices(seeds); i++)
        for (int j = 0; j < i; j++)
            if (json_choice(seeds, i)->valuedouble == json_choice(seeds, j)->valuedouble)
                return fail(e, BAD_INPUT, "seed: %.0f is listed twice",
                            json_choice(seeds, i)->valuedouble);
    return true;
}

static bool check_case(const config *c, const cJSON *json, const case_spec *s, error *e)
{
    for (size_t i = 0; i < c->case_count; i++)
        if (strcasecmp(c->cases[i].name, s->name) == 0)
            return fail(e, BAD_INPUT, "duplicate case name \"%s\"", s->name);
    if (c->is_sweep && (json_get(json, "matrix") || s->methods.count > 0))
        return fail(e, BAD_INPUT, "in a sweep, a case has no \"matrix\" or \"methods\" of its own");
    if (s->metric && s->metric->kind != JUDGES)
        return fail(e, BAD_INPUT,
                    "metric: \"%s\" does not tell how good an iterate is; show it under \"panels\"",
                    s->metric->name);
    if (s->settings.marks_own_stop && !is_error_to_reference(s->metric))
        return fail(e, BAD_INPUT, "\"own_stop\" needs the metric \"error\" or \"lifted_error\"");
    for (size_t i = 0; i < s->methods.count; i++)
        if (!check_curve_name(c, &(name_list){0}, s->methods.names[i], e))
            return fail_at(e, "methods");
    for (size_t i = 0; i < s->own_limit_count; i++)
        if (!check_curve_name(c, &s->methods, s->own_limits[i].method, e))
            return fail_at(e, "max_iterations_for");
    return check_name(s->name, e) && check_seeds(json_get(json, "seed"), e);
}

static metric_list columns_of(pool *memory, const case_spec *s)
{
    const metric_list residuals =
        metrics_with(memory, metrics_with(memory, (metric_list){0}, RESIDUAL), A_RESIDUAL);
    return metrics_with(memory, metrics_with(memory, residuals, s->metric), s->plot.also);
}

static void add_seeds(pool *memory, config *c, const cJSON *json, case_spec s)
{
    const cJSON *const seeds = json_get(json, "seed");
    for (int i = 0; i < json_choices(seeds); i++) {
        s.rhs.seed = seeds ? (uint32_t)json_choice(seeds, i)->valuedouble : MATLAB_SEED;
        if (cJSON_IsArray(seeds))
            s.folder = format(memory, "%s/seed-%" PRIu32, s.name, s.rhs.seed);
        if (json_get(json, "x0")) {
            rhs_source *const x0 = NEW(memory, rhs_source, 1);
            read_vector_source(memory, c, json_get(json, "x0"), x0);
            x0->seed = s.rhs.seed;
            s.x0 = x0;
        }
        *APPEND(memory, c->cases, c->case_count) = s;
    }
}

static bool add_case(pool *memory, config *c, const cJSON *json, int number, error *e)
{
    cJSON *const plot = json_object(memory);
    inherit(plot, json_get(json, "plot"));
    inherit(plot, json_get(c->document, "plot"));
    case_spec s = start_case(memory, c, json);
    s.number = number;
    if (!check_case(c, json, &s, e) || !read_plot(memory, plot, &s.plot, e))
        return fail_at(e, "cases[%d]", number);
    s.columns = columns_of(memory, &s);
    if (!read_panels(memory, c, json_get(json, "panels"), plot, &s, e) ||
        !read_claims(memory, c, json_get(json, "claims"), &s, e))
        return fail_at(e, "cases[%d]", number);
    if (json_get(json, "matrix") && !read_case_matrix(memory, c, json_get(json, "matrix"), &s, e))
        return false;
    s.repeats = json_count(c->document, "repeats", has_time_axis(&s) ? DEFAULT_REPEATS : 0);
    add_seeds(memory, c, json, s);
    return true;
}

static const cJSON *default_cases(pool *memory)
{
    cJSON *const cases = cJSON_AddArrayToObject(json_object(memory), "cases");
    cJSON_AddStringToObject(json_add_row(cases), "name", "consistent");
    cJSON_AddStringToObject(json_add_row(cases), "name", "inconsistent");
    return cases;
}

/* A key of the whole figure may stand in any case's "plot". */
bool read_cases(pool *memory, config *c, error *e)
{
    const cJSON *const given = json_get(c->document, "cases");
    const cJSON *const cases = given ? given : default_cases(memory), *item = NULL;
    cJSON *const whole = json_object(memory);
    int number = 0;
    inherit(whole, json_get(c->document, "plot"));
    if (!read_plot(memory, whole, &(plot_spec){0}, e))
        return false;
    cJSON_ArrayForEach (item, cases) {
        if (!add_case(memory, c, item, number++, e))
            return false;
        inherit(whole, json_get(item, "plot"));
    }
    c->figure = read_figure(whole);
    return true;
}
