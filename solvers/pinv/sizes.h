/* The lengths of an operator's rows and columns, from products with random vectors. */
#ifndef RSMAR_SIZES_H
#define RSMAR_SIZES_H

#include "pinv/inverse.h"

/* Sets size[i] to about the length of row i (on the left) or column i of A / ||A||, after the other
 * side has been multiplied by `weight`, if that is given. */
void probe_sizes(linear_map *a, side s, const double *weight, double *size);

/* About the least of the sizes that are not zero; 1 if all are. */
double least_size(const space *s, const double *size);

/* The equilibration of a badly scaled A, and else the identity. Raises *spread to that of the rows
 * or of the columns. */
scaling probe_equilibration(linear_map *a, arena *memory, double *spread);

/* A power of two within a factor of 1.5. */
static inline double power_near(double x)
{
    return ldexp(1, ilogb(1.5 * x));
}

#endif
