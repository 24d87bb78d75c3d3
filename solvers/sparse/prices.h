/* A row of the table of back ends in policy.c, and the functions that price each. */
#ifndef RSMAR_SPARSE_PRICES_H
#define RSMAR_SPARSE_PRICES_H

#include "sparse/component.h"

typedef struct row row;
struct row {
    const char *name;
    double (*price)(component *c, const row *r);
    bool (*plan)(component *c, const row *r); /* if it has sparse factors */
    bool (*set_up)(component *c, const row *r);
    double parameter;
    bool is_trial; /* it iterates, and may be slow to converge */
};
int index_of(const row *r);

static inline double tolerance(const component *c)
{
    return c->setting->options.rank_tolerance;
}

static inline double longer(const component *c)
{
    return (double)greatest(c->map.range.n, c->map.domain.n);
}

bool may_be_definite(const component *c);
/* Whether factors fit in memory, and in what the call may spend. */
bool can_afford(const component *c, forecast f);
/* Of one step of an iteration that makes so many passes over A. */
double step_cost(const component *c, double passes);

/* INFINITY where the back end does not apply. */
double svd_price(component *c, const row *r);
double cholesky_price(component *c, const row *r);
double lu_price(component *c, const row *r);
double large_basis_price(component *c, const row *r);
double normal_price(component *c, const row *r);
double filter_price(component *c, const row *r);
double multigrid_price(component *c, const row *r);
double minres_price(component *c, const row *r);
double jacobi_price(component *c, const row *r);
double scaled_lsmr_price(component *c, const row *r);
double rrgmres_price(component *c, const row *r);
double lsmr_price(component *c, const row *r);

#endif
