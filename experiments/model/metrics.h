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
    double a_norm, b_norm;            /* ||A||_2 with NEEDS_A_NORM */
    /* With NEEDS_EXCESS, for GMRES and MINRES: ||r|| / ||r - r*|| at the step before. */
    double previous_excess_ratio;
    rsmar_diagnostics inner; /* of a built-in method */
    bool lifts;
    double *scratch; /* as long as x */
} iterate_facts;

/* The bits below these are librsmar's RSMAR_WANTS. */
enum {
    NEEDS_TRANSPOSE = 1 << 8,
    NEEDS_SOLUTION = 1 << 9,
    NEEDS_TRUTH = 1 << 10,
    NEEDS_A_NORM = 1 << 11,
    NEEDS_EXCESS = 1 << 12
};

typedef enum {
    JUDGES,    /* it is small at a solution, so it can be a case's metric */
    DESCRIBES, /* it too is recomputed from x */
    REPORTED   /* by the method, which may not have it: NaN stands for an empty cell */
} metric_kind;

typedef struct {
    const char *name;
    const char *label;                    /* of its axis, with TeX between dollar signs */
    const char *relative_label;           /* NULL if it is never divided by its first value */
    double (*of)(const iterate_facts *i); /* NULL for a method's own */
    unsigned needs;
    metric_kind kind;
    /* The values that a baseline tells apart. Zeros stand for 17 decades from the first down. */
    double least, most;
} metric;

/* It ends with a NULL name. The program itself knows the first rows. */
extern const metric metrics[];
#define RESIDUAL (&metrics[0])
#define A_RESIDUAL (&metrics[1])
#define TRANSPOSE_RESIDUAL (&metrics[2])
#define ERROR (&metrics[3])
#define LIFTED_ERROR (&metrics[4])
#define TRUE_ERROR (&metrics[5])
#define ESTIMATE (&metrics[6])

/* NULL if the table has none of that name, which may itself be NULL. */
const metric *metric_find(const char *name);

/* A row of the table, or else a method's own quantity. A minus sign before the name of such a one
 * stands for its negative part. NULL if the name cannot be a column's. */
const metric *metric_named(pool *memory, const char *name);
#define WHAT_A_NAME_IS                                                                             \
    "a name has up to 60 letters, digits and underscores, starts with a letter, and is not "       \
    "iteration or matvecs"
enum { MOST_COLUMNS_OF_HISTORY = 64 };

/* Whether it is measured against the reference solution, A^+ b. */
static inline bool is_error_to_reference(const metric *m)
{
    return m == ERROR || m == LIFTED_ERROR;
}

static inline bool is_error(const metric *m)
{
    return is_error_to_reference(m) || m == TRUE_ERROR;
}

/* Whether it falls to a floor as a method converges. */
static inline bool descends(const metric *m)
{
    return m->kind == JUDGES || m == ESTIMATE;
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

void metrics_append(pool *memory, metric_list *list, const metric *m);
bool metrics_include(const metric_list *list, const metric *m);
/* The list with m too, unless that is NULL, in the order of the table; own ones last. */
metric_list metrics_with(pool *memory, metric_list list, const metric *m);
unsigned needs_of(const metric_list *list);

#endif
