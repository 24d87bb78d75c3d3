/* Matrices made from a few numbers. A new one is a file, a row of the table, and a branch of
 * schema/config.schema.json, which gives the ranges of its parameters. */
#ifndef PROBLEMS_GENERATORS_H
#define PROBLEMS_GENERATORS_H

#include "problems/triplets.h"

enum { MOST_PARAMETERS = 4 };

typedef struct {
    const char *name; /* NULL past the last */
    double standard;
} parameter;

typedef struct {
    const char *name, *summary;
    parameter parameters[MOST_PARAMETERS + 1];
    bool (*build)(pool *memory, const double *values, triplets *t, error *e);
    /* Optional: the value of x + y at unknown k of the grid. */
    double (*x_plus_y)(const double *values, int64_t k);
    /* Optional: entry k of the true x of an inverse problem. */
    double (*truth)(const double *values, int64_t k);
    bool is_picture; /* x is a square one, row by row from the top */
} generator;

extern const generator convection_diffusion, neumann_laplacian, random_range_symmetric;
extern const generator neumann_jumps, stokes;
extern const generator gravity, shaw, phillips, blur;

/* Ends with NULL. */
extern const generator *const generators[];

#endif
