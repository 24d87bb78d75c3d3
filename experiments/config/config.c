#include "experiments/config/config.h"

#include "experiments/config/rules.h"
#include "experiments/config/schema.h"
#include "problems/random.h"
#include "support/files.h"

#include <string.h>

static const double sweep_tolerance = 1e-8;

static rhs_source read_rhs(pool *memory, const config *c, const cJSON *json)
{
    const cJSON *const rhs = json_get(json, "rhs");
    rhs_source source = {.kind = same(json_string(json, "name", ""), "inconsistent")
                                     ? RHS_INCONSISTENT
                                     : RHS_CONSISTENT,
                         .variable = json_string(rhs, "variable", NULL),
                         .column = json_count(json, "column", 0),
                         .seed = (uint32_t)json_count(json, "seed", MATLAB_SEED),
                         .noise = json_number(json, "noise", 0)};
    for (rhs_kind kind = 0; kind < RHS_FILE; kind++)
        if (same(cJSON_GetStringValue(rhs), rhs_names[kind]))
            source.kind = kind;
    if (cJSON_IsObject(rhs)) {
        source.kind = RHS_FILE;
        source.file = path_beside(memory, c->path, json_string(rhs, "file", ""));
    }
    return source;
}

static case_spec *add_case(pool *memory, config *c, const char *name, const cJSON *json)
{
    case_spec *const s = APPEND(memory, c->cases, c->case_count);
    *s = (case_spec){.name = name,
                     .rhs = read_rhs(memory, c, json),
                     .metric = metric_find(json_string(json, "metric", "")),
                     .tolerance = json_number(json, "tolerance", c->is_sweep ? sweep_tolerance : 0),
                     .marks_own_stop = json_flag(json, "own_stop"),
                     .json = json};
    if (same(json_string(json, "summation", json_string(c->json, "summation", "")), "sequential"))
        s->summation = RSMAR_SUM_SEQUENTIAL;
    if (s->marks_own_stop && s->metric == METRICS)
        s->metric = LIFTED_ERROR;
    const metric also = metric_find(json_string(json_get(json, "plot"), "also", ""));
    for (metric m = 0; m < METRICS; m++)
        s->wants[m] = m <= A_RESIDUAL || m == s->metric || m == also;
    s->wants[ERROR] = s->wants[LIFTED_ERROR] = s->wants[ERROR] || s->wants[LIFTED_ERROR];
    return s;
}

static bool read_cases(pool *memory, config *c, error *e)
{
    const cJSON *item = NULL;
    cJSON_ArrayForEach (item, json_get(c->json, "cases")) {
        if (!check_case(memory, c, item, e))
            return fail_at(e, "cases[%zu]", c->case_count);
        case_spec *const s = add_case(memory, c, json_string(item, "name", ""), item);
        if (json_get(item, "matrix") &&
            !config_source(memory, c, json_get(item, "matrix"), &s->matrix, e))
            return fail_at(e, "cases[%zu].matrix", c->case_count - 1);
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

static bool check_file(const char *key, const char *path, error *e)
{
    return !path || file_exists(path) ||
           fail(e, BAD_INPUT, "%s.file: there is no file %s", key, path);
}

static bool check_files(pool *memory, const config *c, error *e)
{
    const char *const name =
        c->is_sweep ? NULL : json_string(json_get(c->json, "matrix"), "file", NULL);
    if (name && !check_file("matrix", path_beside(memory, c->path, name), e))
        return false;
    for (size_t i = 0; i < c->case_count; i++) {
        const case_spec *const s = &c->cases[i];
        if ((s->matrix &&
             !check_file(format(memory, "cases[%zu].matrix", i), s->matrix->file, e)) ||
            !check_file(format(memory, "cases[%zu].rhs", i), s->rhs.file, e))
            return false;
    }
    return true;
}

bool config_read(pool *memory, const char *path, config *c, error *e)
{
    const cJSON *const json = json_read(memory, path, MOST_CONFIG_BYTES, e);
    return json && ((config_parse(memory, path, json, c, e) && check_files(memory, c, e)) ||
                    fail_at(e, "%s", path));
}
