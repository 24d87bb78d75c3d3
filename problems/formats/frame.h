/* Which cells of a table are its data, and which are its header, its row labels or padding. */
#ifndef PROBLEMS_FRAME_H
#define PROBLEMS_FRAME_H

#include "problems/formats/cells.h"

typedef struct {
    grid g; /* without the rows that hold nothing */
    int64_t top, rows;
    int64_t *column, columns; /* the grid's columns that are data */
    int64_t labels;           /* so many columns stand before them */
} frame;

/* Splits the text into cells. Tells the user all that it leaves out or guesses. */
bool find_frame(pool *memory, text *contents, const selection *wanted, frame *f, error *e);

typedef struct {
    int64_t rows, columns;
    double *real, *imaginary; /* row by row; the second is NULL unless a cell is complex */
} table_values;

/* An error names the line and the column. */
bool read_values(pool *memory, const frame *f, const file_layout *l, table_values *n, error *e);

static inline double value_at(const table_values *n, int64_t row, int64_t column)
{
    return n->real[row * n->columns + column];
}

#endif
