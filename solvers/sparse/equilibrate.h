/* Diagonal scalings that give the rows and the columns one size. */
#ifndef RSMAR_SPARSE_EQUILIBRATE_H
#define RSMAR_SPARSE_EQUILIBRATE_H

#include "pinv/inverse.h"
#include "sparse/matrix.h"

/* Sets scale[LEFT] and scale[RIGHT] so that the largest entry of each row and column is near 1. A
 * symmetric matrix stays symmetric. Both return false for lack of memory. */
bool find_scale_factors(const sparse *a, const linear_map *map, double *const scale[2]);
/* The same in powers of two, and the identity on a side that is well enough scaled. *spread is the
 * most that they change the ratio of two entries. */
bool equilibrate(const sparse *a, const linear_map *map, arena *memory, scaling *s, double *spread);

#endif
