#include "experiments/config/parts.h"
#include "experiments/config/schema.h"
#include "support/files.h"

#include <string.h>

enum { MOST_CONFIG_BYTES = 1000000, DEFAULT_COPIES = 24 };

static bool has_several_matrices(const cJSON *matrices)
{
    bool several =
        cJSON_IsArray(matrices) || json_get(matrices, "select") || json_get(matrices, "vary");
    const cJSON *item = NULL;
    cJSON_ArrayForEach (item, matrices)
        several |= cJSON_IsArray(item);
    return several;
}

static void read_plain_keys(const cJSON *json, config *c)
{
    const cJSON *const landmarks = json_get(json, "landmarks");
    c->version = (int)json_count(json, "version", NEWEST_CONFIG_VERSION);
    c->states_version = json_get(json, "version");
    c->notes = json_string(json, "notes", NULL);
    c->section = json_string(json, "section", "");
    c->rounding_copies = json_count(json, "rounding_copies", DEFAULT_COPIES);
    c->landmarks =
        (landmark_spec){json_string(landmarks, "file", NULL),
                        json_string(landmarks, "figure", NULL), json_flag(landmarks, "advisory")};
}

bool config_parse(pool *memory, const char *path, const cJSON *json, config *c, error *e)
{
    const char *const file = base_name(path);
    const char *const dot = strrchr(file, '.');
    *c = (config){.path = path,
                  .document = json,
                  .name = dot ? format(memory, "%.*s", (int)(dot - file), file) : file};
    c->title = json_string(json, "title", c->name);
    if (!*c->name || *c->name == '.' || !check_name(c->name, e))
        return fail(e, BAD_INPUT, "the file's name cannot be that of a folder for its results");
    if (json_number(json, "version", 1) > NEWEST_CONFIG_VERSION)
        return fail(e, BAD_INPUT, "version: written for a later rsmar; please upgrade");
    if (!schema_check(json, e) || !read_methods(memory, c, e))
        return false;
    read_plain_keys(json, c);
    for (size_t i = 0; i < c->method_count; i++)
        if (!check_name(c->methods[i].name, e))
            return fail_at(e, "%s", c->methods[i].place);
    c->has_several_matrices = has_several_matrices(json_get(json, "matrix"));
    c->is_sweep |= c->has_several_matrices;
    source_list sources;
    return read_cases(memory, c, e) && read_matrices(memory, c, e) &&
           config_sources(memory, c, NULL, &sources, e);
}

static bool check_file(const char *key, const char *path, error *e)
{
    return !path || file_exists(path) ||
           fail(e, BAD_INPUT, "%s.file: there is no file %s", key, path);
}

static bool check_files(pool *memory, const config *c, error *e)
{
    if (!c->is_sweep && !check_file("matrix", c->matrices->source.file, e))
        return false;
    for (const case_spec *s = c->cases; s < c->cases + c->case_count; s++) {
        if ((s->matrix && !check_file("matrix", s->matrix->source.file, e)) ||
            (s->true_x && !check_file("true_x", s->true_x->file, e)) ||
            (s->x0 && !check_file("x0", s->x0->file, e)) || !check_file("rhs", s->rhs.file, e)) {
            const error cause = *e;
            return fail(e, BAD_INPUT, "cases[%d].%s", s->number, cause.message);
        }
    }
    for (size_t i = 0; i < c->method_count; i++)
        if (!check_history_cases(c, &c->methods[i], e))
            return false;
    const char *const commands = c->figure.gnuplot;
    return !commands || file_exists(path_beside(memory, c->path, commands)) ||
           fail(e, BAD_INPUT, "plot.gnuplot: there is no file %s",
                path_beside(memory, c->path, commands));
}

bool config_read(pool *memory, const char *path, config *c, error *e)
{
    const cJSON *const json = json_read(memory, path, MOST_CONFIG_BYTES, e);
    if (!json)
        return false;
    if (!config_parse(memory, path, json, c, e) || !check_files(memory, c, e))
        return fail_at(e, "%s", path);
    find_inputs(memory, c);
    return true;
}

static void resolve_case(cJSON *json, const scenario *s)
{
    const case_spec *const spec = &s->spec;
    const char *const settled[][2] = {
        {"name", spec->name}, {"rhs", rhs_names[spec->rhs.kind]}, {"metric", spec->metric->name}};
    for (size_t j = 0; j < COUNT(settled); j++)
        if (!json_get(json, settled[j][0]))
            cJSON_AddStringToObject(json, settled[j][0], settled[j][1]);
    const int64_t limit = stated_limit(s->config, spec, "", s->problem->a.csr.rows);
    if (!json_get(json, "max_iterations") && limit >= 0)
        json_add_count(json, "max_iterations", limit);
}

const cJSON *config_resolved(pool *memory, const experiment *x)
{
    cJSON *const json = json_object(memory);
    inherit(json, x->config->document);
    cJSON *const methods =
        json_get(json, "methods") ? NULL : cJSON_AddArrayToObject(json, "methods");
    for (size_t i = 0; methods && i < x->method_count; i++)
        cJSON_AddItemToArray(methods, cJSON_CreateString(x->methods[i].name));
    cJSON *const given = cJSON_GetObjectItemCaseSensitive(json, "cases");
    cJSON *const cases = given ? given : cJSON_AddArrayToObject(json, "cases");
    for (const scenario *s = x->scenarios; s < x->scenarios + x->config->case_count; s++)
        resolve_case(given ? cJSON_GetArrayItem(cases, s->spec.number) : json_add_row(cases), s);
    return json;
}
