/* A curve as a call of the library, with its preconditioner in place. */
#ifndef EXPERIMENTS_POSED_H
#define EXPERIMENTS_POSED_H

#include "experiments/run/experiment.h"

typedef struct {
    rsmar_operator seen; /* by the method: A, or A M. It may point to this struct */
    const double *b;     /* b - A x0 */
    rsmar_options options;
    rsmar_operator a, m;
    bool is_on_the_right;
    double *between;
} posed;

rsmar_options method_options(const method_spec *m);
/* With no lift and no stop at the rounding floor, unless the library preconditions. */
rsmar_options curve_options(const curve *c);
bool pose(pool *memory, const curve *c, const linear_system *system, posed *p, error *e);
/* The x - x0 for which the method's iterate y stands. It lasts until the next product. */
const double *posed_x(const posed *p, const double *y);

#endif
