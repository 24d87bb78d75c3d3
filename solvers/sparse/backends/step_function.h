/* Functions of an operator F that jump at 1/2, applied to a vector by the Arnoldi process.
 *
 * F is symmetric but for rounding, which lies in its upper eigenspace. The Hessenberg matrix is
 * therefore used whole: that space is then still found exactly. */
#ifndef RSMAR_SPARSE_STEP_FUNCTION_H
#define RSMAR_SPARSE_STEP_FUNCTION_H

#include "core/space.h"

typedef enum {
    UPPER_PART,   /* 1 above 1/2, and 0 below */
    LOWER_INVERSE /* 0 above, and 1 / (1 - f) below */
} step_function;

typedef struct {
    const space *space;
    void *context;
    bool (*apply)(void *context, const double *x, double *y);
} filter;

/* y = function(F) v, to about 1e-14 ||v||. Returns false if that takes too many steps. */
bool filter_apply(const filter *f, step_function function, const double *v, double *y);

#endif
