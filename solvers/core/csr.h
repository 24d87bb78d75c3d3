/* Products with compressed sparse rows. */
#ifndef RSMAR_CSR_H
#define RSMAR_CSR_H

#include "rsmar.h"

#include <math.h>

/* An rsmar_product, whose context is an rsmar_csr. */
int csr_multiply(void *context, const double *x, double *y);

/* Entry i of A x or A' x, and that of |A| |x|. */
static inline double row_product(const rsmar_csr *a, int64_t i, const double *x, double *absolute)
{
    double sum = 0;
    *absolute = 0;
    for (int64_t p = a->row_start[i]; p < a->row_start[i + 1]; p++) {
        sum += a->value[p] * x[a->column[p]];
        *absolute += fabs(a->value[p] * x[a->column[p]]);
    }
    return sum;
}

/* r = b - s - A x, as if in twice the working precision. b and s may be NULL, for zero. */
void exact_residual(const rsmar_csr *a, const double *b, const double *s, const double *x,
                    double *r);

#endif
