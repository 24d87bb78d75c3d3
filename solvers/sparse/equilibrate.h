/* Scales for the rows and columns that undo their units. */
#ifndef RSMAR_SPARSE_EQUILIBRATE_H
#define RSMAR_SPARSE_EQUILIBRATE_H

#include "driver/units.h"
#include "sparse/matrix.h"

/* Powers of two, with which no entry is much above 1. A symmetric matrix stays symmetric, and one
 * that is well enough scaled is only multiplied by a constant. False for lack of memory. */
bool equilibrate(const sparse *a, const linear_map *map, arena *memory, units *u);
/* Overwrites the scales with that constant. */
void level_units(const sparse *a, units *u);

#endif
