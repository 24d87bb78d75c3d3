#include "problems/formats/variables.h"

#include <inttypes.h>

static const variable *named(const variable_list *list, const char *name)
{
    for (size_t i = 0; i < list->count; i++)
        if (same(list->all[i].name, name) && !list->all[i].other)
            return &list->all[i];
    return NULL;
}

void start_anew(variable_list *list, const char *name)
{
    enum { MOST_COMPARED = 10000 }; /* so that a file of nothing but names takes linear time */
    const size_t length = strlen(name);
    size_t kept = list->count > MOST_COMPARED ? list->count - MOST_COMPARED : 0;
    for (size_t i = kept; i < list->count; i++)
        if (!starts_with(list->all[i].name, name) || !strchr(".", list->all[i].name[length]))
            list->all[kept++] = list->all[i];
    list->has_replaced |= kept < list->count;
    list->count = kept;
}

static bool has_length(const variable *v, selection wanted)
{
    return v->rows == wanted.length || (v->rows == 1 && v->columns == wanted.length);
}

/* The first whose shape fits; or, if none does, the first. */
static const variable *by_usual_name(const variable_list *list, selection wanted)
{
    static const char *const of_matrix[] = {"Problem.A", "A", NULL};
    static const char *const of_rhs[] = {"Problem.b", "b", "rhs", NULL};
    static const char *const of_start[] = {"x0", "Problem.x", "Problem.b", NULL};
    const char *const *names = wanted.role == THE_MATRIX  ? of_matrix
                               : same(wanted.usual, "x0") ? of_start
                               : wanted.usual             ? (const char *[]){wanted.usual, NULL}
                                                          : of_rhs;
    const variable *first = NULL;
    for (; *names; names++) {
        const variable *const v = named(list, *names);
        if (v && (wanted.role == THE_MATRIX || has_length(v, wanted)))
            return v;
        first = first ? first : v;
    }
    return first;
}

/* How well the shape suits: 0 for not at all. */
static int fitness(const variable *v, selection wanted)
{
    const int long_sides = (v->rows > 1) + (v->columns > 1);
    if (v->other || wanted.role == THE_MATRIX)
        return v->other ? 0 : 1 + (long_sides == 2) * (1 + (v->rows == v->columns));
    return 1 + (long_sides == 1) +
           2 * (has_length(v, wanted) && (long_sides < 2 || v->rows != v->columns));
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

static bool has_company(const variable_list *list, const variable *v)
{
    for (size_t i = 0; i < list->count; i++)
        if (&list->all[i] != v && !list->all[i].other)
            return true;
    return false;
}

/* A vector with a usual name and the wrong length yields to the only one that fits. */
static const variable *guess_variable(const variable_list *list, selection wanted)
{
    const variable *v = by_usual_name(list, wanted);
    const variable *const fitting = wanted.role == BUNDLED_RHS ? NULL : by_shape(list, wanted);
    const bool by_its_shape =
        fitting &&
        (!v || (wanted.role == A_VECTOR && !has_length(v, wanted) && has_length(fitting, wanted)));
    v = by_its_shape ? fitting : v;
    if (v && (by_its_shape || (wanted.usual && !same(v->name, wanted.usual))) &&
        has_company(list, v))
        tell(&wanted.layout, NULL, "the variable %.64s was read; for another, %s%s", v->name,
             wanted.usual ? "call it " : "give ",
             wanted.usual                ? wanted.usual
             : wanted.role == THE_MATRIX ? "--variable"
                                         : "--rhs-variable");
    return v;
}

bool load_variable(const variable_list *list, selection wanted, variable_loader load, triplets *t,
                   error *e)
{
    const variable *const v = wanted.name ? named(list, wanted.name) : guess_variable(list, wanted);
    if (!v)
        return !wanted.name && wanted.role == BUNDLED_RHS ? refuse(e, NO_BUNDLED_RHS)
                                                          : explain(list, wanted, e);
    if (list->has_replaced && wanted.role != BUNDLED_RHS)
        tell(&wanted.layout, NULL, "of variables with one name, the last was taken");
    *t = (triplets){.rows = v->rows, .columns = v->columns};
    return load(list->memory, v, t, e) || fail_at(e, "%.64s", v->name);
}
