/* What was measured at each step of a curve, in named columns, and its CSV form. */
#ifndef EXPERIMENTS_HISTORY_H
#define EXPERIMENTS_HISTORY_H

#include "experiments/model/metrics.h"
#include "support/text.h"

typedef struct {
    const metric *metric;
    double *value;
} history_column;

/* Its rows start at step 0. As a rule there is one for each step, but it may skip some. */
typedef struct {
    int64_t count;
    int64_t *step, *products;
    history_column *columns;
    size_t width;
} history;

history history_start(pool *memory, const metric_list *columns);
/* Returns the row, whose values are still to be set. */
int64_t history_add_row(pool *memory, history *h, int64_t step, int64_t products);
void history_add_iterate(pool *memory, history *h, int64_t step, int64_t products,
                         const iterate_facts *found);
/* In the last row. It adds the column if need be; false if there are too many. */
bool history_set(pool *memory, history *h, const metric *m, double value);
/* Whether some row has a value of it. */
bool history_gives(const history *h, const metric *m);
/* NULL if it has no such column. */
double *history_values(const history *h, const metric *m);
/* The row of that step, or -1. */
int64_t history_row_of(const history *h, int64_t step);

static inline int64_t last_step(const history *h)
{
    return h->step[h->count - 1];
}

static inline int64_t last_products(const history *h)
{
    return h->products[h->count - 1];
}

static inline double last_value(const history *h, const metric *m)
{
    return history_values(h, m)[h->count - 1];
}

text history_format(pool *memory, const history *h);
bool history_parse(pool *memory, text *contents, history *h, error *e);
bool history_read(pool *memory, const char *path, history *h, error *e);

/* One column with its steps and products. A level is log10 of a value; values too small to mean
 * anything, zeros and empty cells among them, all have the least level. */
typedef struct {
    const metric *metric;
    int64_t count;
    const int64_t *step, *products;
    const double *value; /* NULL if the history lacks the column */
    double least;
} series;

series series_of(const history *h, const metric *m);
/* Only the rows that have a value. */
series without_gaps(pool *memory, const series *s);
double level_at(const series *s, int64_t row);
/* The row with the least value, and that value. */
int64_t best_row(const series *s);
double best_value(const series *s);
/* The products at the first value of at most `bound`, or INFINITY. */
double products_to_reach(const series *s, double bound);

#endif
