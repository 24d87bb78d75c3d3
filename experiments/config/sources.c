/* A config's "matrix", with its lists, ranges and selections expanded. */
#include "experiments/config/config.h"
#include "support/files.h"

#include <ctype.h>
#include <string.h>
#include <strings.h>

typedef struct {
    pool *memory;
    const config *config;
    const collection *from;
    source_list *sources;
} expansion;

static bool is_taken(const source_list *sources, const char *name)
{
    for (size_t i = 0; i < sources->count; i++)
        if (strcasecmp(sources->all[i].name, name) == 0)
            return true;
    return false;
}

static bool add_source(const expansion *x, matrix_source source, const char *name, error *e)
{
    if (x->sources->count == MOST_MATRICES)
        return fail(e, BAD_INPUT, "matrix: more than the limit of %d matrices", MOST_MATRICES);
    char *const safe = format(x->memory, "%s", *name ? name : "matrix");
    for (char *c = safe; *c; c++)
        if (*c == '/' || iscntrl((unsigned char)*c) || (c == safe && *c == '.'))
            *c = '-';
    source.name = is_taken(x->sources, safe)
                      ? format(x->memory, "%s#%zu", safe, x->sources->count + 1)
                      : safe;
    *APPEND(x->memory, x->sources->all, x->sources->count) = source;
    return true;
}

static bool add_generated(const expansion *x, matrix_source source, const cJSON *json, error *e)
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
        text name = {x->memory};
        text_add(&name, (*g)->name);
        for (int64_t i = 0, rest = number; parameters[i].name; i++) {
            const cJSON *const choices = json_get(json, parameters[i].name);
            const cJSON *const value = json_choice(choices, (int)(rest % json_choices(choices)));
            rest /= json_choices(choices);
            source.parameters[i] = value ? value->valuedouble : parameters[i].standard;
            if (value)
                text_printf(&name, "-%s%.10g", parameters[i].name, source.parameters[i]);
        }
        if (!add_source(x, source, name.data, e))
            return false;
    }
    return true;
}

static bool agrees(const cJSON *filter, const char *key, bool fact)
{
    return !json_get(filter, key) || json_flag(filter, key) == fact;
}

static bool is_selected(const index_entry *m, const cJSON *filter)
{
    const char *const group = json_string(filter, "group", NULL);
    return agrees(filter, "square", m->rows == m->columns) &&
           agrees(filter, "symmetric", m->is_symmetric) &&
           m->is_real == !cJSON_IsFalse(json_get(filter, "real")) &&
           m->rows >= json_count(filter, "min_rows", 0) &&
           m->rows <= json_count(filter, "max_rows", INT64_MAX) &&
           m->nonzeros <= json_count(filter, "max_nonzeros", INT64_MAX) &&
           strcasestr(m->kind, json_string(filter, "kind", "")) &&
           (!group ||
            (strncasecmp(m->name, group, strlen(group)) == 0 && m->name[strlen(group)] == '/'));
}

static bool add_selected(const expansion *x, matrix_source source, const cJSON *filter, error *e)
{
    collection_index index;
    const size_t before = x->sources->count;
    if (!index_read(x->memory, x->from, &index, e))
        return false;
    for (size_t i = 0; i < index.count; i++) {
        source.suitesparse = index.entries[i].name;
        if (is_selected(&index.entries[i], filter) && !add_source(x, source, source.suitesparse, e))
            return false;
    }
    return x->sources->count > before ||
           fail(e, BAD_INPUT, "matrix.select: no matrix of the collection fits");
}

static bool add_matrix(const expansion *x, const cJSON *json, error *e)
{
    matrix_source source = {.variable = json_string(json, "variable", NULL),
                            .layout = json_string(json, "layout", NULL),
                            .suitesparse = json_string(json, "suitesparse", NULL),
                            .scale_by_largest_entry =
                                same(json_string(json, "scale", ""), "largest-entry"),
                            .rank_tolerance = json_number(x->config->json, "rank_tolerance", 0),
                            .fingerprint = json_string(json, "fingerprint", NULL),
                            .archive_sha256 = json_string(json, "archive_sha256", NULL),
                            .nonzeros = json_count(json, "nonzeros", 0)};
    if (json_get(json, "generator"))
        return add_generated(x, source, json, e);
    if (json_get(json, "select"))
        return !x->from || add_selected(x, source, json_get(json, "select"), e);
    if (source.suitesparse)
        return add_source(x, source, source.suitesparse, e);
    source.file = path_beside(x->memory, x->config->path, json_string(json, "file", ""));
    const char *const name = base_name(source.file);
    return add_source(x, source, format(x->memory, "%.*s", (int)strcspn(name, "."), name), e);
}

bool config_sources(pool *memory, const config *c, const collection *from, source_list *sources,
                    error *e)
{
    const expansion x = {memory, c, from, sources};
    const cJSON *const matrices = json_get(c->json, "matrix");
    *sources = (source_list){0};
    for (int i = 0; i < json_choices(matrices); i++)
        if (!add_matrix(&x, json_choice(matrices, i), e))
            return false;
    /* Without "methods" there are too few of them to reach the limit. */
    const size_t runs = sources->count * c->method_count * c->case_count;
    return runs <= MOST_RUNS ||
           fail(e, BAD_INPUT,
                "%zu matrices, %zu methods and %zu cases make %zu runs, past the limit of %d; "
                "split the sweep into several configs",
                sources->count, c->method_count, c->case_count, runs, MOST_RUNS);
}

bool config_source(pool *memory, const config *c, const cJSON *json, const matrix_source **source,
                   error *e)
{
    source_list one = {0};
    if (!add_matrix(&(expansion){memory, c, NULL, &one}, json, e))
        return false;
    *source = one.all;
    return one.count == 1 ||
           fail(e, BAD_INPUT, "a case takes one matrix, not a list or a selection");
}
