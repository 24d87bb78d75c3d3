/* Matrices that are singular but for the digits with which they were saved. */
#ifndef RSMAR_SPARSE_DIGITS_H
#define RSMAR_SPARSE_DIGITS_H

#include "sparse/component.h"

/* 10^(1 - d), if the entries have d significant digits, from 3 to 13; else 0. */
double saved_precision(const rsmar_csr *a);

/* The spectrum of an analysed component, with the gap above the singular values that the digits
 * explain. If they explain none, the gap runs from 0 to the least one. */
spectrum find_digit_gap(component *c);
/* Adds the warning, and the rank tolerance to try, if the components agree on a gap. */
void note_saved_digits(spectrum *known, double a_norm, double precision);

#endif
