#include "experiments/model/config.h"

#include <ctype.h>
#include <string.h>
#include <strings.h>

const char *const abscissa_names[] = {"products", "iterations", "seconds", NULL};

method_spec method_with_defaults(pool *memory, rsmar_method id)
{
    const rsmar_method_info *const info = rsmar_method_describe(id);
    char *const label = format(memory, "%s", info->name);
    for (char *c = label; *c; c++)
        *c = (char)toupper((unsigned char)*c);
    return (method_spec){.name = info->name,
                         .label = label,
                         .place = "methods",
                         .info = info,
                         .settings = {.id = id, .lifts = info->lifts}};
}

const method_spec *methods_with_defaults(pool *memory, const rsmar_method *ids, size_t *count)
{
    method_spec *methods = NULL;
    for (*count = 0; *ids; ids++)
        *APPEND(memory, methods, *count) = method_with_defaults(memory, *ids);
    return methods;
}

const method_spec *sweep_methods(pool *memory, const config *c, size_t *count)
{
    static const rsmar_method ids[] = {RSMAR_GMRES,  RSMAR_RRGMRES, RSMAR_RSMAR_II,
                                       RSMAR_DGMRES, RSMAR_LSMR,    0};
    *count = c->method_count;
    return c->methods ? c->methods : methods_with_defaults(memory, ids, count);
}

int64_t stated_limit(const config *c, const case_spec *s, const char *method, int64_t n)
{
    enum { VERSION_1_LIMIT = 500 };
    for (size_t i = 0; i < s->own_limit_count; i++)
        if (strcasecmp(s->own_limits[i].method, method) == 0)
            return s->own_limits[i].steps;
    if (s->max_iterations >= 0 || c->version > 1)
        return s->max_iterations;
    return 2 * n < VERSION_1_LIMIT ? 2 * n : VERSION_1_LIMIT;
}

bool has_vary(const config *c)
{
    bool found = false;
    for (size_t i = 0; i < c->method_count; i++)
        found |= c->methods[i].varied.option != NULL;
    for (size_t i = 0; i < c->matrix_count; i++)
        found |= c->matrices[i].function && c->matrices[i].function->varied.option;
    return found;
}

const method_spec **problem_functions(pool *memory, const config *c, size_t *count)
{
    const method_spec **all = NULL;
    *count = 0;
    for (size_t i = 0; i < c->matrix_count; i++)
        if (c->matrices[i].function)
            *APPEND(memory, all, *count) = c->matrices[i].function;
    for (const case_spec *s = c->cases; s < c->cases + c->case_count; s++)
        if (s->matrix && s->matrix->function)
            *APPEND(memory, all, *count) = s->matrix->function;
    return all;
}

static void add_input(pool *memory, config *c, const char *path)
{
    if (path && file_exists(path))
        *APPEND(memory, c->inputs, c->input_count) = identity_of_file(path);
}

void find_inputs(pool *memory, config *c)
{
    for (const method_spec *m = c->methods; m < c->methods + c->method_count; m++)
        for (size_t i = 0; i < m->stored.file_count; i++)
            add_input(memory, c, path_beside(memory, c->path, m->stored.files[i].value));
    for (const case_spec *s = c->cases; s < c->cases + c->case_count; s++) {
        add_input(memory, c, s->rhs.file);
        add_input(memory, c, s->x0 ? s->x0->file : NULL);
        add_input(memory, c, s->true_x ? s->true_x->file : NULL);
        add_input(memory, c, s->matrix ? s->matrix->source.file : NULL);
    }
    for (size_t i = 0; i < c->matrix_count; i++)
        add_input(memory, c, c->matrices[i].source.file);
}

bool is_input(const config *c, const char *path)
{
    const file_identity file = identity_of_file(path);
    for (size_t i = 0; i < c->input_count && file.number != 0; i++)
        if (c->inputs[i].number == file.number && c->inputs[i].device == file.device)
            return true;
    return false;
}
