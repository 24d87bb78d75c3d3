/* A matrix as the direct sum of its connected components. */
#ifndef RSMAR_SPARSE_DIRECT_SUM_H
#define RSMAR_SPARSE_DIRECT_SUM_H

#include "sparse/component.h"

enum { TINY = 8 };

typedef struct {
    setting setting;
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

/* Copies the entries of a component from a block of whole vectors, or back to it. */
void gather(const block *b, side s, int64_t count, const space *whole, const double *from,
            const space *own, double *to);
void scatter(const block *b, side s, int64_t count, const space *own, const double *from,
             const space *whole, double *to);

/* What is known of the whole is the sum of what is known of the components. The largest of those,
 * which has `size` rows and columns, names the back end. */
void start_sum(batch *all, const linear_map *whole, rsmar_method method);
void add_to_sum(batch *all, const batch *own, int64_t size, int64_t *largest);

/* Solves a component in which nothing is in doubt, in the whole vectors of `all`, and sets the
 * accuracy and the findings of `own`. Returns false if it needs the pipeline. */
bool solve_tiny(const direct_sum *d, const block *b, const linear_map *whole, const batch *all,
                batch *own);

#endif
