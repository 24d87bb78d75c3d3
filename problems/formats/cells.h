/* The numbers of a text or CSV file, before anything is made of them. */
#ifndef PROBLEMS_CELLS_H
#define PROBLEMS_CELLS_H

#include "support/text.h"

typedef struct {
    int64_t rows, columns;
    double *value; /* row by row, each as two parts if the table is complex */
    bool is_complex;
    const char **header;
    int64_t header_fields;    /* 0 if there is no header */
    bool has_unnamed_first;   /* the header's first field is empty, as above an index */
    bool starts_as_numbering; /* the first row is written 0, 1, 2, ..., as pandas names columns */
    bool rest_has_points;     /* no other row is written with whole numbers alone */
} cells;

/* Commas that may be decimal or may part two columns are refused, unless they are `known_to_part`.
 */
bool read_cells(pool *memory, text *contents, bool known_to_part, cells *c, error *e);

static inline double cell_at(const cells *c, int64_t row, int64_t column)
{
    return c->value[(row * c->columns + column) * (c->is_complex ? 2 : 1)];
}

#endif
