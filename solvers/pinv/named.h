/* One method on A itself, as the user has named it, with no search of the spectrum. */
#ifndef RSMAR_NAMED_H
#define RSMAR_NAMED_H

#include "arnoldi/basis.h"
#include "core/cycle.h"

typedef struct {
    linear_map *a;
    const rsmar_options *options; /* in the scale of a and b */
    const double *b;
    double *x;
    cycle_monitor monitor;
    basis *basis; /* optional: a shared one */
    int64_t step_limit;
} named_run;

/* Sets the result's verdict and its iterations. The estimate rests on the singular values that the
 * method met, and the result says so. */
void run_named_method(const named_run *run, rsmar_result *result);

#endif
