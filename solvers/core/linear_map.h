/* The user's operator as the methods see it: counted, checked, and of moderate norm. */
#ifndef RSMAR_LINEAR_MAP_H
#define RSMAR_LINEAR_MAP_H

#include "core/space.h"

/* Of A: x and the null space are on its right, b and the null space of A' on its left. */
typedef enum { RIGHT, LEFT } side;

static inline side opposite(side s)
{
    return s == RIGHT ? LEFT : RIGHT;
}

/* y = A x from the right, and y = A' x from the left. A failure is noted in the workspace. */
typedef void (*sided_product)(void *context, side from, const double *x, double *y);

typedef struct {
    sided_product product;
    void *context;
    bool has_transpose;
    rsmar_structure structure;
    space range, domain; /* of b, and of x */
    bool is_aligned;     /* A is square, and x and b have one length on every process */
    double scale;        /* the methods see scale * A: a power of two, so nothing is rounded */
    double norm;         /* the largest ||A v|| / ||v|| met so far */
    int64_t products;
} linear_map;

/* Keeps the members before the spaces, and sets the others. */
void map_start(linear_map *a, workspace *work, int64_t rows, int64_t columns);
/* Another operator, between the same spaces. */
static inline linear_map map_like(const linear_map *a, sided_product product, void *context)
{
    return (linear_map){product,
                        context,
                        .has_transpose = true,
                        .range = a->range,
                        .domain = a->domain,
                        .is_aligned = a->is_aligned,
                        .scale = 1};
}
/* Sets the scale and a first norm from a random vector. u and v are scratch, like b and x.
 * Returns a digest of the products that it took, which tells A from other operators. */
uint64_t map_calibrate(linear_map *a, double *u, double *v);

/* y = A x from the right. From the left y = A' x, where A stands in for an A' that is not given. */
void map_apply_from(linear_map *a, side from, const double *x, double *y);
/* The same, and returns ||y||. */
double map_product_norm(linear_map *a, side from, const double *x, double *y);

static inline void map_apply(linear_map *a, const double *x, double *y)
{
    map_apply_from(a, RIGHT, x, y);
}

/* y = A^power x. `scratch` is used for powers above 1. */
void map_apply_power(linear_map *a, int power, const double *x, double *y, double *scratch);

/* Sets v[side] to a new vector on each side. Returns false, on every process, after any fault. */
bool map_vectors(const linear_map *a, arena *memory, double **v);

/* Raises a->norm by the power method, until a step gains less than this fraction. */
void map_sharpen_norm(linear_map *a, double gain);

static inline const space *map_space(const linear_map *a, side s)
{
    return s == RIGHT ? &a->domain : &a->range;
}

/* The side with the fewer entries; of a square A, the right. */
static inline side map_short_side(const linear_map *a)
{
    return a->range.global_n < a->domain.global_n ? LEFT : RIGHT;
}

static inline bool map_is_symmetric(const linear_map *a)
{
    return a->structure == RSMAR_SYMMETRIC;
}

static inline bool map_is_square(const linear_map *a)
{
    return a->range.global_n == a->domain.global_n;
}

static inline void map_saw_norm(linear_map *a, double norm)
{
    a->norm = fmax(a->norm, norm);
}

/* The power of two that brings `size` near 1; or 1, if it is moderate already. */
double moderating_scale(double size);

#endif
