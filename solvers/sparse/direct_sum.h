/* A matrix as the direct sum of its connected components. */
#ifndef RSMAR_DIRECT_SUM_H
#define RSMAR_DIRECT_SUM_H

#include "sparse/component.h"

enum { TINY = 8 };

typedef struct {
    setting setting;
    uint64_t key; /* of what it is valid for */
    arena memory;
    sparse a;
    partition partition;
    component **kept; /* for each; NULL for a tiny one, which is set up anew by each solve */
} direct_sum;

/* d->setting and d->memory must be set. d must then stay where it is. False for lack of memory. */
bool direct_sum_start(direct_sum *d, const sparse *a);
/* Takes one of zeros too, and leaves one. */
void direct_sum_free(direct_sum *d);

/* A tiny one is set up in *passing. NULL after a fault. Hand it back with close_component. */
component *open_component(direct_sum *d, int64_t index, component *passing);
void close_component(component *c, const component *passing);

/* Solves for the columns of `all`, or with none only analyses, and adds up what is known of the
 * components. */
void solve_direct_sum(direct_sum *d, const linear_map *whole, batch *all);

/* Solves a component in which nothing is in doubt, in the whole vectors of `all`, and sets the
 * accuracy and the findings of `own`. Returns false if it needs the pipeline. */
bool solve_tiny(const direct_sum *d, const block *b, const linear_map *whole, const batch *all,
                batch *own);

#endif
