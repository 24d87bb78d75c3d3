/* The sizes of an operator's rows and columns, from products with random vectors. */
#ifndef RSMAR_UNITS_H
#define RSMAR_UNITS_H

#include "core/linear_map.h"

/* diag(scale[LEFT]) A diag(scale[RIGHT]) has rows and columns of about unit length. */
typedef struct {
    double *scale[2];
    bool is_graded; /* if not, each of the two is a constant */
} units;

typedef struct {
    double
        least; /* about the length of the shortest row or column that is neither zero nor noise */
    bool has_noise_rows;
} survey;

survey units_survey(linear_map *a, const double *b);
/* Allocates the scales, or notes a fault. */
void units_measure(units *u, linear_map *a, arena *memory);

/* The length, once A is equilibrated, of a vector that A multiplies from side `s`, */
double units_length(const units *u, const linear_map *a, side s, const double *x, double *scratch);
/* and of one that it produces there. */
double units_weight(const units *u, const linear_map *a, side s, const double *r, double *scratch);

#endif
