/* The quantities that a history can hold. Each is a row of the table in metrics.c. */
#ifndef EXPERIMENTS_METRICS_H
#define EXPERIMENTS_METRICS_H

#include "problems/equivalent.h"

/* What is known of an iterate x, whose residual is r = b - A x. */
typedef struct {
    const linear_system *system;
    const double *x;
    const double *r; /* times a power of two */
    double r_norm, a_r_norm;
    double transpose_r_norm;          /* with NEEDS_TRANSPOSE */
    double solution_norm, truth_norm; /* with NEEDS_SOLUTION, and with NEEDS_TRUTH */
    bool lifts;
    double *scratch; /* as long as x */
} iterate_facts;

enum { NEEDS_TRANSPOSE = 1, NEEDS_SOLUTION = 2, NEEDS_TRUTH = 4 };

typedef struct {
    const char *name;
    const char *label, *relative_label; /* of its axis, with TeX between dollar signs */
    double (*of)(const iterate_facts *i);
    unsigned needs;
} metric;

/* It ends with a NULL name. The program itself knows the first rows. */
extern const metric metrics[];
#define RESIDUAL (&metrics[0])
#define A_RESIDUAL (&metrics[1])
#define TRANSPOSE_RESIDUAL (&metrics[2])
#define ERROR (&metrics[3])
#define LIFTED_ERROR (&metrics[4])
#define TRUE_ERROR (&metrics[5])

/* NULL if the table has none of that name, which may itself be NULL. */
const metric *metric_find(const char *name);

/* Whether it is measured against the reference solution, A^+ b. */
static inline bool is_error_to_reference(const metric *m)
{
    return m == ERROR || m == LIFTED_ERROR;
}

static inline bool is_error(const metric *m)
{
    return is_error_to_reference(m) || m == TRUE_ERROR;
}

/* What its column holds: a rectangular matrix has no A r, and its a_residual is ||A' r||. */
static inline const metric *as_measured(const metric *m, bool is_rectangular)
{
    return m == A_RESIDUAL && is_rectangular ? TRANSPOSE_RESIDUAL : m;
}

typedef struct {
    const metric **all;
    size_t count;
} metric_list;

bool metrics_include(const metric_list *list, const metric *m);
/* The list with m too, unless that is NULL, in the order of the table. */
metric_list metrics_with(pool *memory, metric_list list, const metric *m);
unsigned needs_of(const metric_list *list);

#endif
