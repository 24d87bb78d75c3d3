/* Products with compressed sparse rows. */
#ifndef RSMAR_CSR_H
#define RSMAR_CSR_H

#include "rsmar.h"

/* An rsmar_product, whose context is an rsmar_csr. */
int csr_multiply(void *context, const double *x, double *y);

/* r = b - s - A x, as if in twice the working precision. b and s may be NULL, for zero. */
void exact_residual(const rsmar_csr *a, const double *b, const double *s, const double *x,
                    double *r);

#endif
