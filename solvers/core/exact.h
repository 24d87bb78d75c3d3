/* Residuals as if in twice the working precision. */
#ifndef RSMAR_EXACT_H
#define RSMAR_EXACT_H

#include "rsmar.h"

/* r = b - s - A x, rounded once. b and s may be NULL, for zero. */
void exact_residual(const rsmar_csr *a, const double *b, const double *s, const double *x,
                    double *r);

#endif
