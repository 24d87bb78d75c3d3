/* Preconditioners for experiments. Only multigrid depends on the order of the unknowns, which the
 * copies of a baseline change; its bands are the wider for it. A new one is a row of the table, and
 * a name in the schema. */
#ifndef PROBLEMS_PRECONDITIONERS_H
#define PROBLEMS_PRECONDITIONERS_H

#include "problems/matrix.h"

typedef struct {
    const char *name;
    /* Sets the products and the context of M, for a square A. */
    bool (*build)(pool *memory, const matrix *a, rsmar_operator *m, error *e);
} preconditioner;

/* NULL if there is none of that name. */
const preconditioner *preconditioner_find(const char *name);

#endif
