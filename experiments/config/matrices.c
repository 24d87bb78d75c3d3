/* A config's "matrix", with its lists and ranges expanded. */
#include "experiments/config/parts.h"
#include "support/files.h"

#include <string.h>

static bool add_entry(pool *memory, config *c, matrix_entry entry, const char *name, error *e)
{
    entry.source.name = name;
    *APPEND(memory, c->matrices, c->matrix_count) = entry;
    return c->matrix_count <= MOST_MATRICES ||
           fail(e, BAD_INPUT, "matrix: more than the limit of %d matrices", MOST_MATRICES);
}

static bool add_generated(pool *memory, config *c, matrix_source source, const cJSON *json,
                          error *e)
{
    const generator *const *g = generators;
    while (g[1] && !same((*g)->name, json_string(json, "generator", "")))
        g++;
    source.generator = *g;
    const parameter *const parameters = (*g)->parameters;
    int64_t combinations = 1;
    for (size_t i = 0; parameters[i].name; i++)
        combinations *= json_choices(json_get(json, parameters[i].name));
    for (int64_t number = 0; number < combinations; number++) {
        text name = {memory};
        text_add(&name, (*g)->name);
        for (int64_t i = 0, rest = number; parameters[i].name; i++) {
            const cJSON *const choices = json_get(json, parameters[i].name);
            const cJSON *const value = json_choice(choices, (int)(rest % json_choices(choices)));
            rest /= json_choices(choices);
            source.parameters[i] = value ? value->valuedouble : parameters[i].standard;
            if (value)
                text_printf(&name, "-%s%.10g", parameters[i].name, source.parameters[i]);
        }
        if (!add_entry(memory, c, (matrix_entry){source}, name.data, e))
            return false;
    }
    return true;
}

static const matrix_filter *read_filter(pool *memory, const cJSON *json)
{
    matrix_filter *const f = NEW(memory, matrix_filter, 1);
    *f = (matrix_filter){.is_square = read_statement(json, "square"),
                         .is_symmetric = read_statement(json, "symmetric"),
                         .is_real = read_statement(json, "real") != SAID_NO,
                         .min_rows = json_count(json, "min_rows", 0),
                         .max_rows = json_count(json, "max_rows", INT64_MAX),
                         .max_nonzeros = json_count(json, "max_nonzeros", INT64_MAX),
                         .group = json_string(json, "group", NULL),
                         .kind = json_string(json, "kind", "")};
    return f;
}

static bool add_functions(pool *memory, config *c, matrix_source source, const cJSON *json,
                          const char *place, error *e)
{
    method_spec function = {.place = place}, *all = NULL;
    size_t count = 0;
    if (!read_outside_method(memory, json, &function, e) ||
        !expand_vary(memory, json, &function, MOST_MATRICES, &all, &count, e))
        return fail_at(e, "%s", place);
    for (size_t i = 0; i < count; i++)
        if (!add_entry(memory, c, (matrix_entry){source, .function = &all[i]}, all[i].name, e))
            return false;
    return true;
}

static bool add_matrix(pool *memory, config *c, const cJSON *json, const char *place, error *e)
{
    matrix_source source = {.variable = json_string(json, "variable", NULL),
                            .layout = json_string(json, "layout", NULL),
                            .suitesparse = json_string(json, "suitesparse", NULL),
                            .scale_by_largest_entry =
                                same(json_string(json, "scale", ""), "largest-entry"),
                            .rank_tolerance = json_number(c->document, "rank_tolerance", 0),
                            .fingerprint = json_string(json, "fingerprint", NULL),
                            .archive_sha256 = json_string(json, "archive_sha256", NULL),
                            .nonzeros = json_count(json, "nonzeros", 0)};
    if (json_get(json, "python") || json_get(json, "octave"))
        return add_functions(memory, c, source, json, place, e);
    if (json_get(json, "generator"))
        return add_generated(memory, c, source, json, e);
    if (json_get(json, "select"))
        return add_entry(memory, c,
                         (matrix_entry){source, read_filter(memory, json_get(json, "select"))}, "",
                         e);
    if (source.suitesparse)
        return add_entry(memory, c, (matrix_entry){source}, source.suitesparse, e);
    source.file = path_beside(memory, c->path, json_string(json, "file", ""));
    const char *const name = base_name(source.file);
    return add_entry(memory, c, (matrix_entry){source},
                     format(memory, "%.*s", (int)strcspn(name, "."), name), e);
}

bool read_matrices(pool *memory, config *c, error *e)
{
    const cJSON *const json = json_get(c->document, "matrix");
    for (int i = 0; i < json_choices(json); i++)
        if (!add_matrix(memory, c, json_choice(json, i),
                        cJSON_IsArray(json) ? format(memory, "matrix[%d]", i) : "matrix", e))
            return false;
    return true;
}

bool read_case_matrix(pool *memory, const config *c, const cJSON *json, case_spec *s, error *e)
{
    const char *const place = format(memory, "cases[%d].matrix", s->number);
    config own = {.path = c->path, .document = c->document};
    source_list one;
    if (!add_matrix(memory, &own, json, place, e) || !config_sources(memory, &own, NULL, &one, e))
        return starts_with(e->message, place) ? false : fail_at(e, "%s", place);
    s->matrix = one.all;
    return one.count == 1 ||
           fail(e, BAD_INPUT, "%s: a case takes one matrix, not a list or a selection", place);
}
