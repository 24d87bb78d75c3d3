/* A text or CSV file, split into cells. Empty cells are kept, and nothing is made of any yet. */
#ifndef PROBLEMS_CELLS_H
#define PROBLEMS_CELLS_H

#include "problems/formats/formats.h"

typedef struct {
    int64_t line;         /* from 1 */
    int64_t first, count; /* of its cells in the grid */
} grid_row;

typedef struct {
    grid_row *rows;
    int64_t row_count;
    const char **cells; /* each without blanks around it; one in quotes keeps the opening quote */
    char separator;     /* ' ' stands for any run of blanks and tabs */
} grid;

/* Leaves out comments and empty lines. The cells point into `contents`, which is cut up. */
bool split_cells(pool *memory, text *contents, const selection *wanted, grid *g, error *e);

/* Past the end of its row, a cell is empty. */
static inline const char *raw_cell(const grid *g, int64_t row, int64_t column)
{
    return column < g->rows[row].count ? g->cells[g->rows[row].first + column] : "";
}

static inline const char *cell_at(const grid *g, int64_t row, int64_t column)
{
    const char *const cell = raw_cell(g, row, column);
    return cell + (*cell == '"');
}

/* Without the empty cells at its end. */
static inline int64_t filled_width(const grid *g, int64_t row)
{
    int64_t width = g->rows[row].count;
    while (width > 0 && !*cell_at(g, row, width - 1))
        width--;
    return width;
}

typedef enum {
    EMPTY,
    NUMBER,
    MISSING, /* it stands for a number that there is not: NA, a dash, #DIV/0! */
    BOTCHED, /* it starts like a number, as a date does */
    WORD
} cell_kind;
cell_kind kind_of_cell(const char *cell);

/* A real or a complex number, whose decimal mark is a point or a comma. */
bool parse_cell(const char *cell, double value[2]);

#endif
