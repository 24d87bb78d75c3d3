/* What the cells of one row or one column are like. */
#ifndef PROBLEMS_SERIES_H
#define PROBLEMS_SERIES_H

#include "problems/formats/cells.h"

typedef struct {
    int64_t count, of_kind[WORD + 1];
    int64_t whole;       /* numbers that are written with digits alone */
    int64_t quoted;      /* though they hold no comma */
    int64_t counts_from; /* 0 or 1 if the cells count up from there; else -1 */
    bool are_distinct;   /* the whole numbers */
} series;

/* From that cell to the last one in its row that is not empty. */
series survey_row(const grid *g, int64_t row, int64_t column);
/* From that cell to the bottom. */
series survey_column(const grid *g, int64_t row, int64_t column);

#endif
