/* What a few products show of an operator: the lengths of its rows and columns, and whether a
 * vector is null. */
#ifndef RSMAR_SIZES_H
#define RSMAR_SIZES_H

#include "pinv/inverse.h"

/* Sets v[from] to `weight` times a random vector, entry by entry, and the other v to its product
 * with A. A weight of NULL is all ones. */
void probe_product(linear_map *a, side from, const double *weight, uint64_t seed, double *const *v);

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

/* Whether some of the rows with these lengths, over ||A||, may be noise, whatever b is. */
bool has_negligible_rows(const space *rows, const double *size);
/* Returns whether some are noise beside b. keep[i] is then 0 for those, and 1 for the others. */
bool find_noise_rows(const space *rows, const double *size, const double *b, double *keep);

/* A symmetric A loses the columns too, which are as negligible. */
static inline scaling mask_of(const linear_map *a, double *keep)
{
    return (scaling){{map_is_symmetric(a) ? keep : NULL, keep}};
}

/* Whether A' b is zero but for rounding. If it is not so exactly, that is added to the remarks. */
bool is_null_b(linear_map *a, const double *b, uint32_t *remarks);
/* The warnings on the null vectors in the options. `nullity` is negative if it is not known. */
uint32_t check_given_vectors(linear_map *a, const rsmar_options *o, int64_t nullity);

#endif
