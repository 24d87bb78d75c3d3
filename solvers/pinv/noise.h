/* Rows of A that are rounding noise.
 *
 * A row that is below the rounding of the others is either noise, or an equation in a very small
 * unit. Its entry of b tells which: an equation has that in the small unit too. */
#ifndef RSMAR_NOISE_H
#define RSMAR_NOISE_H

#include "core/space.h"

/* Whether the rows with these lengths, over ||A||, include some that may be noise, whatever b is.
 */
bool has_negligible_rows(const space *rows, const double *size);
/* For such rows: sets keep[i] to 0 for each row of noise, and to 1 for each other. Returns the
 * number of the former. */
int64_t find_noise_rows(const space *rows, const double *size, const double *b, double *keep);

#endif
