#include "experiments/config/config.h"

#include "experiments/config/rules.h"
#include "experiments/config/schema.h"
#include "problems/random.h"
#include "support/files.h"

#include <inttypes.h>
#include <string.h>
#include <strings.h>

static const double sweep_tolerance = 1e-8;

bool filter_admits(const name_filter *filter, const char *name)
{
    for (size_t i = 0; i < filter->count; i++)
        if (strcasecmp(filter->names[i], name) == 0)
            return true;
    return filter->count == 0;
}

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

static void add_missing_keys(cJSON *object, const cJSON *from)
{
    const cJSON *item = NULL;
    cJSON_ArrayForEach (item, from)
        if (!json_get(object, item->string))
            cJSON_AddItemToObject(object, item->string, cJSON_Duplicate(item, true));
}

static case_spec read_case(pool *memory, const config *c, const char *name, const cJSON *json)
{
    cJSON *const plot = json_object(memory);
    add_missing_keys(plot, json_get(json, "plot"));
    add_missing_keys(plot, json_get(c->json, "plot"));
    case_spec s = {.name = name,
                   .folder = name,
                   .rhs = {.kind = same(name, "inconsistent") ? RHS_INCONSISTENT : RHS_CONSISTENT,
                           .column = json_count(json, "column", 0),
                           .noise = json_number(json, "noise", 0)},
                   .metric = metric_find(json_string(json, "metric", "")),
                   .tolerance = json_number(json, "tolerance", c->is_sweep ? sweep_tolerance : 0),
                   .marks_own_stop = json_flag(json, "own_stop"),
                   .json = json,
                   .plot = plot};
    read_vector_source(memory, c, json_get(json, "rhs"), &s.rhs);
    if (same(json_string(json, "summation", json_string(c->json, "summation", "")), "sequential"))
        s.summation = RSMAR_SUM_SEQUENTIAL;
    if (s.marks_own_stop && s.metric == METRICS)
        s.metric = LIFTED_ERROR;
    const metric also = metric_find(json_string(plot, "also", ""));
    for (metric m = 0; m < METRICS; m++)
        s.wants[m] = m <= A_RESIDUAL || m == s.metric || m == also;
    s.wants[ERROR] = s.wants[LIFTED_ERROR] = s.wants[ERROR] || s.wants[LIFTED_ERROR];
    return s;
}

static void add_case(pool *memory, config *c, case_spec s, int number)
{
    const cJSON *const seeds = json_get(s.json, "seed");
    s.number = number;
    for (int i = 0; i < json_choices(seeds); i++) {
        s.rhs.seed = seeds ? (uint32_t)json_choice(seeds, i)->valuedouble : MATLAB_SEED;
        if (cJSON_IsArray(seeds))
            s.folder = format(memory, "%s/seed-%" PRIu32, s.name, s.rhs.seed);
        if (json_get(s.json, "x0")) {
            rhs_source *const x0 = NEW(memory, rhs_source, 1);
            read_vector_source(memory, c, json_get(s.json, "x0"), x0);
            x0->seed = s.rhs.seed;
            s.x0 = x0;
        }
        *APPEND(memory, c->cases, c->case_count) = s;
    }
}

static bool read_cases(pool *memory, config *c, error *e)
{
    cJSON *const plot = json_object(memory);
    add_missing_keys(plot, json_get(c->json, "plot"));
    c->plot = plot;
    int number = 0;
    const cJSON *item = NULL;
    cJSON_ArrayForEach (item, json_get(c->json, "cases")) {
        if (!check_case(memory, c, item, e))
            return fail_at(e, "cases[%d]", number);
        case_spec s = read_case(memory, c, json_string(item, "name", ""), item);
        if (json_get(item, "matrix") &&
            !config_source(memory, c, json_get(item, "matrix"), &s.matrix, e))
            return fail_at(e, "cases[%d].matrix", number);
        add_missing_keys(plot, s.plot);
        add_case(memory, c, s, number++);
    }
    if (c->case_count == 0) {
        add_case(memory, c, read_case(memory, c, "consistent", NULL), 0);
        add_case(memory, c, read_case(memory, c, "inconsistent", NULL), 1);
    }
    return check_ranges(json_get(c->json, "plot"), e);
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
    if (json_number(json, "version", 1) > NEWEST_CONFIG_VERSION)
        return fail(e, BAD_INPUT, "version: written for a later rsmar; please upgrade");
    if (!schema_check(json, e) || !config_methods(memory, c, e))
        return false;
    c->version = (int)json_count(json, "version", NEWEST_CONFIG_VERSION);
    for (size_t i = 0; i < c->method_count; i++)
        if (!check_name(c->methods[i].name, e))
            return fail_at(e, "%s", c->methods[i].place);
    c->has_several_matrices = has_several_matrices(json_get(json, "matrix"));
    c->is_sweep |= c->has_several_matrices;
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
    for (const case_spec *s = c->cases; s < c->cases + c->case_count; s++) {
        if ((s->matrix && !check_file("matrix", s->matrix->file, e)) ||
            (s->x0 && !check_file("x0", s->x0->file, e)) || !check_file("rhs", s->rhs.file, e)) {
            const error cause = *e;
            return fail(e, BAD_INPUT, "cases[%d].%s", s->number, cause.message);
        }
    }
    for (size_t i = 0; i < c->method_count; i++)
        if (!check_history_cases(c, &c->methods[i], e))
            return false;
    const char *const commands = json_string(c->plot, "gnuplot", NULL);
    return !commands || file_exists(path_beside(memory, c->path, commands)) ||
           fail(e, BAD_INPUT, "plot.gnuplot: there is no file %s",
                path_beside(memory, c->path, commands));
}

bool config_read(pool *memory, const char *path, config *c, error *e)
{
    const cJSON *const json = json_read(memory, path, MOST_CONFIG_BYTES, e);
    return json && ((config_parse(memory, path, json, c, e) && check_files(memory, c, e)) ||
                    fail_at(e, "%s", path));
}
