#include "experiments/config/config.h"

#include "experiments/config/schema.h"
#include "problems/random.h"
#include "support/files.h"

#include <ctype.h>
#include <string.h>
#include <strings.h>

static const double sweep_tolerance = 1e-8;

static bool check_name(const char *name, error *e)
{
    for (const char *c = name; *c; c++)
        if (iscntrl((unsigned char)*c))
            return fail(e, BAD_INPUT, "a name cannot hold a control character");
    return true;
}

static rhs_source read_rhs(pool *memory, const config *c, const cJSON *json)
{
    const cJSON *const rhs = json_get(json, "rhs");
    rhs_source source = {.kind = same(json_string(json, "name", ""), "inconsistent")
                                     ? RHS_INCONSISTENT
                                     : RHS_CONSISTENT,
                         .variable = json_string(rhs, "variable", NULL),
                         .column = json_count(json, "column", 0),
                         .seed = (uint32_t)json_count(json, "seed", MATLAB_SEED)};
    for (rhs_kind kind = 0; kind < RHS_FILE; kind++)
        if (same(cJSON_GetStringValue(rhs), rhs_names[kind]))
            source.kind = kind;
    if (cJSON_IsObject(rhs)) {
        source.kind = RHS_FILE;
        source.file = path_beside(memory, c->path, json_string(rhs, "file", ""));
    }
    return source;
}

static bool check_ranges(const cJSON *view, error *e)
{
    static const char *const keys[] = {"x", "log10_y"};
    for (size_t i = 0; i < COUNT(keys); i++)
        if (json_element(view, keys[i], 0, 0) >= json_element(view, keys[i], 1, 1))
            return fail(e, BAD_INPUT, "plot: \"%s\" must go from low to high", keys[i]);
    for (int i = 0; i < 2; i++)
        if (json_element(view, "box", i, 0) >= json_element(view, "box", i + 2, 1))
            return fail(e, BAD_INPUT, "plot: \"box\" must be left, bottom, right, top");
    const cJSON *inset = NULL;
    cJSON_ArrayForEach (inset, json_get(view, "insets"))
        if (!check_ranges(inset, e))
            return false;
    return true;
}

static bool check_curve_name(pool *memory, const config *c, const char *name, error *e)
{
    const char **const names = NEW(memory, const char *, c->method_count);
    for (size_t i = 0; i < c->method_count; i++)
        if (strcasecmp(names[i] = c->methods[i].name, name) == 0)
            return true;
    error_set(e, BAD_INPUT, "\"%s\" is not among the config's \"methods\"", name);
    suggest(e, name, names, c->method_count);
    return false;
}

static bool check_claim(pool *memory, const config *c, const cJSON *claim, error *e)
{
    const char *const kind = json_string(claim, "claim", "");
    const bool compares = same(kind, "first") || same(kind, "more-accurate");
    const struct {
        const char *key;
        bool applies;
    } keys[] = {{"than", compares},
                {"level", same(kind, "first") || same(kind, "monotone")},
                {"at", same(kind, "more-accurate")},
                {"decades", same(kind, "unstable")}};
    for (size_t i = 0; i < COUNT(keys); i++)
        if (json_get(claim, keys[i].key) && !keys[i].applies)
            return fail(e, BAD_INPUT, "the claim \"%s\" takes no \"%s\"", kind, keys[i].key);
    if (same(kind, "first") && !json_get(claim, "level"))
        return fail(e, BAD_INPUT, "the claim \"first\" needs a \"level\"");
    if (compares && c->method_count == 1)
        return fail(e, BAD_INPUT, "the claim \"%s\" needs a second method to compare with", kind);
    const cJSON *other = NULL;
    cJSON_ArrayForEach (other, json_get(claim, "than"))
        if (!check_curve_name(memory, c, other->valuestring, e))
            return false;
    return check_curve_name(memory, c, json_string(claim, "method", ""), e);
}

static bool check_case(pool *memory, const config *c, const cJSON *json, error *e)
{
    const char *const name = json_string(json, "name", "");
    for (size_t i = 0; i < c->case_count; i++)
        if (strcasecmp(c->cases[i].name, name) == 0)
            return fail(e, BAD_INPUT, "duplicate case name \"%s\"", name);
    int i = 0;
    const cJSON *item = NULL;
    cJSON_ArrayForEach (item, json_get(json, "max_iterations_for"))
        if (!check_curve_name(memory, c, item->string, e))
            return fail_at(e, "max_iterations_for");
    cJSON_ArrayForEach (item, json_get(json, "claims")) {
        if (!check_claim(memory, c, item, e))
            return fail_at(e, "claims[%d]", i);
        i++;
    }
    return check_name(name, e) && check_ranges(json_get(json, "plot"), e);
}

static void add_case(pool *memory, config *c, const char *name, const cJSON *json)
{
    case_spec *const s = APPEND(memory, c->cases, c->case_count);
    *s = (case_spec){.name = name,
                     .rhs = read_rhs(memory, c, json),
                     .metric = metric_find(json_string(json, "metric", "")),
                     .tolerance = json_number(json, "tolerance", c->is_sweep ? sweep_tolerance : 0),
                     .json = json};
    const metric also = metric_find(json_string(json_get(json, "plot"), "also", ""));
    for (metric m = 0; m < METRICS; m++)
        s->wants[m] = m <= A_RESIDUAL || m == s->metric || m == also;
    s->wants[ERROR] = s->wants[LIFTED_ERROR] = s->wants[ERROR] || s->wants[LIFTED_ERROR];
}

static bool read_cases(pool *memory, config *c, error *e)
{
    const cJSON *item = NULL;
    cJSON_ArrayForEach (item, json_get(c->json, "cases")) {
        if (!check_case(memory, c, item, e))
            return fail_at(e, "cases[%zu]", c->case_count);
        add_case(memory, c, json_string(item, "name", ""), item);
    }
    if (c->case_count == 0) {
        add_case(memory, c, "consistent", NULL);
        add_case(memory, c, "inconsistent", NULL);
        c->cases[1].rhs.kind = RHS_INCONSISTENT;
    }
    return true;
}

static bool has_several_matrices(const cJSON *matrices)
{
    bool several = cJSON_IsArray(matrices) || json_get(matrices, "select");
    const cJSON *item = NULL;
    cJSON_ArrayForEach (item, matrices)
        several |= cJSON_IsArray(item);
    return several;
}

bool config_parse(pool *memory, const char *path, const cJSON *json, config *c, error *e)
{
    const char *const file = base_name(path);
    const char *const dot = strrchr(file, '.');
    *c = (config){.path = path,
                  .json = json,
                  .name = dot ? format(memory, "%.*s", (int)(dot - file), file) : file};
    c->title = json_string(json, "title", c->name);
    if (!*c->name || *c->name == '.' || !check_name(c->name, e))
        return fail(e, BAD_INPUT, "the file's name cannot be that of a folder for its results");
    if (json_number(json, "version", 1) > 1)
        return fail(e, BAD_INPUT, "version: written for a later rsmar; please upgrade");
    if (!schema_check(json, e) || !config_methods(memory, c, e))
        return false;
    for (size_t i = 0; i < c->method_count; i++)
        if (!check_name(c->methods[i].name, e))
            return fail_at(e, "%s", c->methods[i].place);
    c->is_sweep |= has_several_matrices(json_get(json, "matrix"));
    source_list sources;
    return read_cases(memory, c, e) && config_sources(memory, c, NULL, &sources, e);
}

static bool check_files(pool *memory, const config *c, error *e)
{
    const char *const name =
        c->is_sweep ? NULL : json_string(json_get(c->json, "matrix"), "file", NULL);
    if (name && !file_exists(path_beside(memory, c->path, name)))
        return fail(e, BAD_INPUT, "matrix.file: there is no file %s",
                    path_beside(memory, c->path, name));
    for (size_t i = 0; i < c->case_count; i++)
        if (c->cases[i].rhs.file && !file_exists(c->cases[i].rhs.file))
            return fail(e, BAD_INPUT, "cases[%zu].rhs.file: there is no file %s", i,
                        c->cases[i].rhs.file);
    return true;
}

bool config_read(pool *memory, const char *path, config *c, error *e)
{
    const cJSON *const json = json_read(memory, path, MOST_CONFIG_BYTES, e);
    return json && ((config_parse(memory, path, json, c, e) && check_files(memory, c, e)) ||
                    fail_at(e, "%s", path));
}
