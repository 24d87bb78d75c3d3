/* A config's "methods", with their ranges expanded. */
#include "experiments/config/parts.h"

#include <inttypes.h>
#include <stdio.h>
#include <strings.h>

enum { MOST_METHODS = 256 };
enum { RESTART, INDEX, REORTHOGONALIZE, ORTHOGONALIZATION, RANGING };
static const char *const setting_names[RANGING] = {"restart", "index", "reorthogonalize",
                                                   "orthogonalization"};

/* Applies a setting, and returns it in words, or NULL if it is the default. */
static const char *apply_setting(pool *memory, method_settings *o, int setting, const cJSON *value)
{
    if (setting == RESTART && (o->restart = (int64_t)value->valuedouble) > 0)
        return format(memory, "restart-%" PRId64, o->restart);
    if (setting == INDEX)
        return format(memory, "index-%d", o->index = value->valueint);
    if (setting == REORTHOGONALIZE && (o->reorthogonalizes = cJSON_IsTrue(value)))
        return "reorthogonalized";
    if (setting == ORTHOGONALIZATION && same(value->valuestring, "low-sync")) {
        o->is_low_sync = true;
        return "low-sync";
    }
    return NULL;
}

/* A name changes only for the settings that range, so that METHOD.csv is where one looks. */
static method_spec combination(pool *memory, rsmar_method id, const cJSON *json, int number)
{
    method_spec m = method_with_defaults(memory, id);
    m.style = read_pen(json);
    m.name = json_string(json, "name", m.name);
    m.label = json_string(json, "label", m.label);
    for (int s = 0; s < RANGING; s++) {
        const cJSON *const choices = json_get(json, setting_names[s]);
        const cJSON *const value = json_choice(choices, number % json_choices(choices));
        number /= json_choices(choices);
        const char *const words = value ? apply_setting(memory, &m.settings, s, value) : NULL;
        if (words && cJSON_IsArray(choices))
            m.name = format(memory, "%s-%s", m.name, words);
        if (words && (cJSON_IsArray(choices) || !json_get(json, "label")))
            m.label = format(memory, "%s, %s", m.label, words);
    }
    return m;
}

static bool read_preconditioner(pool *memory, const cJSON *json, method_spec *m, error *e)
{
    const char *const name = json_string(json, "preconditioner", "");
    snprintf(m->settings.preconditioner, sizeof m->settings.preconditioner, "%s", name);
    m->settings.is_on_the_right = same(json_string(json, "preconditioning", ""), "right");
    if (!*name)
        return !json_get(json, "preconditioning") ||
               fail(e, BAD_INPUT, "\"preconditioning\" needs a \"preconditioner\"");
    if (m->settings.is_on_the_right && m->info->needs_symmetry)
        return fail(e, BAD_INPUT, "A M is not symmetric, so \"right\" is not for a Lanczos method");
    if (!m->settings.is_on_the_right && m->settings.index > 0)
        return fail(e, BAD_INPUT, "with an \"index\", the preconditioning must be \"right\"");
    if (!json_get(json, "label"))
        m->label = format(memory, "%s, %s%s", m->label, name,
                          m->settings.is_on_the_right ? " on the right" : "");
    return true;
}

static bool append_method(pool *memory, config *c, const method_spec *m, error *e)
{
    if (c->method_count == MOST_METHODS)
        return fail(e, BAD_INPUT, "more than the limit of %d methods", MOST_METHODS);
    for (size_t i = 0; i < c->method_count; i++)
        if (strcasecmp(c->methods[i].name, m->name) == 0)
            return fail(e, BAD_INPUT, "duplicate curve \"%s\"; give one of them a \"name\"",
                        m->name);
    *APPEND(memory, c->methods, c->method_count) = *m;
    return true;
}

static bool add_outside(pool *memory, config *c, const cJSON *json, const char *place, error *e)
{
    method_spec m = {.place = place, .style = read_pen(json)};
    method_spec *all = NULL;
    size_t count = 0;
    if (!read_outside_method(memory, json, &m, e) ||
        !expand_vary(memory, json, &m, MOST_METHODS, &all, &count, e))
        return false;
    c->is_sweep |= json_get(json, "vary") != NULL;
    for (size_t i = 0; i < count; i++)
        if (!append_method(memory, c, &all[i], e))
            return false;
    return true;
}

/* Of a built-in method's settings, the schema lets only the restart be varied. */
static bool append_varied(pool *memory, config *c, const cJSON *json, const method_spec *m,
                          error *e)
{
    method_spec *all = NULL;
    size_t count = 0;
    if (json_get(json, "vary") && !m->info->stores_basis)
        return fail(e, BAD_INPUT, "%s has no setting \"restart\"", m->info->name);
    if (json_get(json, "vary") && json_get(json, "restart"))
        return fail(e, BAD_INPUT, "\"restart\" is given both by itself and in \"vary\"");
    if (!expand_vary(memory, json, m, MOST_METHODS, &all, &count, e))
        return false;
    for (method_spec *made = all; made < all + count; made++) {
        made->code = m->code;
        if (made->varied.option)
            made->settings.restart = (int64_t)made->varied.value;
        c->is_sweep |= made->varied.option != NULL;
        if (!append_method(memory, c, made, e))
            return false;
    }
    return true;
}

static bool add_built_in(pool *memory, config *c, const cJSON *json, const char *place, error *e)
{
    rsmar_method id = RSMAR_GMRES;
    if (rsmar_method_find(json_string(json, "method", json->valuestring), &id) != RSMAR_OK)
        return fail(e, BAD_INPUT, "not a method");
    const rsmar_method_info *const info = rsmar_method_describe(id);
    double combinations = 1;
    for (int s = 0; s < RANGING; s++) {
        const cJSON *const choices = json_get(json, setting_names[s]);
        if (choices && !(s == INDEX ? id == RSMAR_DGMRES : info->stores_basis))
            return fail(e, BAD_INPUT, "%s has no setting \"%s\"", info->name, setting_names[s]);
        combinations *= json_choices(choices);
        c->is_sweep |= cJSON_IsArray(choices);
    }
    for (int number = 0; number < combinations; number++) {
        method_spec m = combination(memory, id, json, number);
        m.place = place;
        if (!read_preconditioner(memory, json, &m, e) || !append_varied(memory, c, json, &m, e))
            return false;
    }
    return true;
}

bool read_methods(pool *memory, config *c, error *e)
{
    int i = 0;
    const cJSON *item = NULL;
    cJSON_ArrayForEach (item, json_get(c->document, "methods")) {
        const char *const place = format(memory, "methods[%d]", i++);
        const bool is_built_in = cJSON_IsString(item) || json_get(item, "method");
        if (!(is_built_in ? add_built_in : add_outside)(memory, c, item, place, e))
            return fail_at(e, "%s", place);
    }
    return true;
}
