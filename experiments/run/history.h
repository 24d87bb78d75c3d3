/* What was measured at each step of a curve, and its CSV form. */
#ifndef EXPERIMENTS_HISTORY_H
#define EXPERIMENTS_HISTORY_H

#include "support/text.h"

typedef enum {
    RESIDUAL,
    A_RESIDUAL,
    TRANSPOSE_RESIDUAL,
    ERROR,
    LIFTED_ERROR,
    TRUE_ERROR,
    METRICS
} metric;

extern const char *const metric_names[METRICS];
/* Whether it is measured against the reference solution, A^+ b. */
static inline bool is_error_to_reference(metric m)
{
    return m == ERROR || m == LIFTED_ERROR;
}
/* METRICS if there is none of that name. */
metric metric_find(const char *name);

typedef struct {
    int64_t step, products;
    double value[METRICS];
} measurement;

typedef struct {
    bool has[METRICS];
    measurement *at; /* from step 0; as a rule a row for each step, but it may skip some */
    int64_t count;
} history;

static inline const measurement *last_row(const history *h)
{
    return &h->at[h->count - 1];
}

text history_format(pool *memory, const history *h);
bool history_parse(pool *memory, text *contents, history *h, error *e);
bool history_read(pool *memory, const char *path, history *h, error *e);

/* A level is log10 of a value. Those too small to mean anything, zero among them, get the least. */
double least_level(const history *h, metric m);
double level_at(const history *h, metric m, int64_t row);
/* The row of that step, or -1. */
int64_t history_row_of(const history *h, int64_t step);
/* The row with the least value. */
int64_t history_best(const history *h, metric m);
/* The first row with a value of at most `level`, or -1. */
int64_t history_first_below(const history *h, metric m, double level);

#endif
