/* The outcomes of a case's curves, gathered by the values of one option that is varied. */
#ifndef EXPERIMENTS_OUTCOMES_H
#define EXPERIMENTS_OUTCOMES_H

#include "experiments/plot/figure.h"

typedef struct {
    const char *option;
    const variation *of_matrix; /* one of the series of matrices that have it; NULL for methods */
} varied_option;

/* The curves that share a point. They differ in their seeds, or in matrices that are not varied. */
typedef struct {
    const variation *at; /* NULL for a method that does not have the option */
    const curve_record **curves;
    size_t count;
} outcome_point;

typedef struct {
    trace line; /* without its points */
    outcome_point *points;
    size_t count;
} outcome_line;

/* The first option of each "vary": once for all methods, and once for each series of matrices. */
varied_option *varied_options(pool *memory, const config *c, size_t *count);
outcome_line *gather_outcomes(const figure *f, const manifest *run, const case_spec *spec,
                              varied_option of, size_t *count);

#endif
