/* Colours that show the order of an option's values: the least is the lightest. */
#ifndef EXPERIMENTS_SHADES_H
#define EXPERIMENTS_SHADES_H

#include "experiments/model/config.h"

/* Shades of `color`; or if that is NULL, of the ramp with that number. */
const char *shade_of(pool *memory, const variation *v, const char *color, size_t ramp);

#endif
