#include "problems/formats/variables.h"

#include <inttypes.h>

static const variable *named(const variable_list *list, const char *name)
{
    for (size_t i = 0; i < list->count; i++)
        if (same(list->all[i].name, name) && !list->all[i].other)
            return &list->all[i];
    return NULL;
}

static const variable *by_usual_name(const variable_list *list, selection wanted)
{
    static const char *const of_matrix[] = {"Problem.A", "A", NULL};
    static const char *const of_rhs[] = {"Problem.b", "b", "rhs", NULL};
    const char *const *names = wanted.role == THE_MATRIX ? of_matrix : of_rhs;
    if (wanted.usual)
        return named(list, wanted.usual);
    while (*names && !named(list, *names))
        names++;
    return named(list, *names);
}

/* How well the shape suits: 0 for not at all. */
static int fitness(const variable *v, selection wanted)
{
    const int long_sides = (v->rows > 1) + (v->columns > 1);
    if (v->other || wanted.role == THE_MATRIX)
        return v->other ? 0 : 1 + (long_sides == 2) * (1 + (v->rows == v->columns));
    const bool has_length =
        v->rows == wanted.length || (v->rows == 1 && v->columns == wanted.length);
    return 1 + (long_sides == 1) + 2 * (has_length && (long_sides < 2 || v->rows != v->columns));
}

static const variable *by_shape(const variable_list *list, selection wanted)
{
    const variable *found = NULL;
    int best = 0;
    for (size_t i = 0; i < list->count; i++) {
        const int fit = fitness(&list->all[i], wanted);
        if (fit >= best)
            found = fit > best ? &list->all[i] : NULL;
        best = fit > best ? fit : best;
    }
    return found;
}

static bool explain(const variable_list *list, selection wanted, error *e)
{
    bool has_numbers = false;
    for (size_t i = 0; i < list->count; i++)
        has_numbers |= !list->all[i].other;
    if (wanted.name)
        error_set(e, BAD_INPUT, "no numeric variable \"%s\"", wanted.name);
    else if (!has_numbers)
        error_set(e, BAD_INPUT, "no variable is a matrix of numbers");
    else if (wanted.usual)
        error_set(e, BAD_INPUT, "cannot tell which variable to read: call it %s", wanted.usual);
    else
        error_set(e, BAD_INPUT, "name the variable to read, with \"variable\" or %s",
                  wanted.role == THE_MATRIX ? "--variable" : "--rhs-variable");
    error_append(e, "; the file has%s", list->count ? "" : " none");
    for (const variable *v = list->all; list->count && v < list->all + list->count; v++) {
        error_append(e, "%s %.64s", v > list->all ? "," : "", v->name);
        if (v->other)
            error_append(e, " (%s)", v->other);
    }
    return false;
}

bool load_variable(const variable_list *list, selection wanted, variable_loader load, triplets *t,
                   error *e)
{
    const variable *v = wanted.name ? named(list, wanted.name) : by_usual_name(list, wanted);
    if (!v && !wanted.name && wanted.role == BUNDLED_RHS)
        return refuse(e, NO_BUNDLED_RHS);
    if (!v && (wanted.name || !(v = by_shape(list, wanted))))
        return explain(list, wanted, e);
    *t = (triplets){.rows = v->rows, .columns = v->columns};
    return load(list->memory, v, t, e) || fail_at(e, "%.64s", v->name);
}
