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

typedef struct {
    rsmar_operator user;
    space range, domain; /* of b, and of x */
    double scale;        /* the methods see scale * A: a power of two, so nothing is rounded */
    double norm;         /* the largest ||A v|| / ||v|| met so far */
    int64_t products;
    bool is_aligned; /* A is square, and x and b have one length on every process */
} linear_map;

void map_init(linear_map *a, workspace *work, const rsmar_operator *user);
/* Another operator, between the same spaces. */
static inline linear_map map_like(const linear_map *a, rsmar_product apply, rsmar_product transpose,
                                  void *context)
{
    return (linear_map){{a->user.rows, a->user.columns, apply, context, transpose},
                        a->range,
                        a->domain,
                        1,
                        .is_aligned = a->is_aligned};
}
linear_map map_transposed(const linear_map *a);
/* Sets the scale and a first norm from a random vector. u and v are scratch, like b and x.
 * Returns a digest of the products that it took, which tells A from other operators. */
uint64_t map_calibrate(linear_map *a, double *u, double *v);

void map_apply(linear_map *a, const double *x, double *y);
void map_apply_transpose(linear_map *a, const double *x, double *y);
/* y = A x from the right. From the left y = A' x, where A stands in for an A' that is not given. */
void map_apply_from(linear_map *a, side from, const double *x, double *y);
/* y = A^power x. `scratch` is used for powers above 1. */
void map_apply_power(linear_map *a, int power, const double *x, double *y, double *scratch);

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
    return a->user.structure == RSMAR_SYMMETRIC;
}

static inline bool map_is_square(const linear_map *a)
{
    return a->range.global_n == a->domain.global_n;
}

static inline bool map_has_transpose(const linear_map *a)
{
    return a->user.apply_transpose != NULL;
}

static inline void map_saw_norm(linear_map *a, double norm)
{
    a->norm = fmax(a->norm, norm);
}

/* The power of two that brings `size` near 1; or 1, if it is moderate already. */
double moderating_scale(double size);

#endif
