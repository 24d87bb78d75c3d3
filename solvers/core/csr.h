/* Products with compressed sparse rows. */
#ifndef RSMAR_CSR_H
#define RSMAR_CSR_H

#include "rsmar.h"

static inline double partial_product(const rsmar_csr *a, int64_t first, int64_t last,
                                     const double *x)
{
    double sum = 0;
    for (int64_t p = first; p < last; p++)
        sum += a->value[p] * x[a->column[p]];
    return sum;
}

/* y += factor times row i */
static inline void csr_add_row(const rsmar_csr *a, int64_t i, double factor, double *y)
{
    for (int64_t p = a->row_start[i]; p < a->row_start[i + 1]; p++)
        y[a->column[p]] += a->value[p] * factor;
}

/* Each is an rsmar_product, whose context is an rsmar_csr. */
int csr_multiply(void *context, const double *x, double *y);
int csr_multiply_transpose(void *context, const double *x, double *y);

/* r = b - s - A x, as if in twice the working precision. b and s may be NULL, for zero. */
void exact_residual(const rsmar_csr *a, const double *b, const double *s, const double *x,
                    double *r);

#endif
