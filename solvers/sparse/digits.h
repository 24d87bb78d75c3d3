/* Matrices that are singular but for the digits with which they were saved. */
#ifndef RSMAR_SPARSE_DIGITS_H
#define RSMAR_SPARSE_DIGITS_H

#include "sparse/piece.h"

/* 10^(1 - d), if the entries have d significant digits, from 3 to 13; else 0. */
double saved_precision(const rsmar_csr *a);

/* Sets the piece's findings on the gap. With no singular value that the digits explain, the gap
 * runs from 0 to the least one. */
void find_digit_gap(piece *p);

#endif
