/* Picks one of the variables in a file. */
#ifndef PROBLEMS_VARIABLES_H
#define PROBLEMS_VARIABLES_H

#include "problems/formats/arrays.h"
#include "problems/formats/parsers.h"

typedef struct {
    const char *name;
    int64_t rows, columns;
    const char *other; /* what it is, such as "text", if not a matrix of numbers */
    cursor bytes;      /* these two are the format's own */
    const void *handle;
} variable;

typedef struct {
    pool *memory;
    variable *all;
    size_t count;
    bool has_replaced;
} variable_list;

static inline void add_variable(variable_list *list, variable v)
{
    *APPEND(list->memory, list->all, list->count) = v;
}

/* Call before a top-level variable or its fields are added. As for `load`, it replaces any earlier
 * one of that name, which `save -append` leaves in the file. */
void start_anew(variable_list *list, const char *name);

/* Fills a *t that has the variable's shape. */
typedef bool (*variable_loader)(pool *memory, const variable *v, triplets *t, error *e);

/* By name; or by the names that are usual; or the only one whose shape fits. */
bool load_variable(const variable_list *list, selection wanted, variable_loader load, triplets *t,
                   error *e);

#endif
