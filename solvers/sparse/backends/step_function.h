/* Functions of an operator F that jump at 1/2. */
#ifndef RSMAR_STEP_FUNCTION_H
#define RSMAR_STEP_FUNCTION_H

#include "core/linear_map.h"

typedef enum {
    UPPER_PART,   /* 1 above 1/2, and 0 below */
    LOWER_INVERSE /* 0 above, and 1 / (1 - f) below */
} step_function;

/* y = function(F) v, to about 1e-14 ||v||. Returns false if that takes too many steps. */
bool filter_apply(linear_map *f, step_function function, const double *v, double *y);

#endif
