/* Plane rotations and other work on a few numbers. */
#ifndef RSMAR_SCALARS_H
#define RSMAR_SCALARS_H

#include <float.h>
#include <math.h>
#include <stdint.h>

/* [c s; -s c] */
typedef struct {
    double c, s;
} givens;

#define GIVENS_IDENTITY ((givens){1, 0})

/* The rotation that takes (a, b) to (hypot(a, b), 0), applied in place. */
static inline givens givens_eliminate(double *a, double *b)
{
    const double r = hypot(*a, *b);
    const givens rotation = r == 0 ? GIVENS_IDENTITY : (givens){*a / r, *b / r};
    *a = r;
    *b = 0;
    return rotation;
}

static inline void givens_apply(givens rotation, double *a, double *b)
{
    const double first = rotation.c * *a + rotation.s * *b;
    *b = rotation.c * *b - rotation.s * *a;
    *a = first;
}

static inline void givens_undo(givens rotation, double *a, double *b)
{
    givens_apply((givens){rotation.c, -rotation.s}, a, b);
}

/* Incremental condition estimation (Bischof 1990). A unit vector u with ||u' R|| = *sigma bounds
 * the least singular value of a triangular R from above. When R gains the column (v; diagonal),
 * with coupling = u' v, the best extension is (c u; s). Returns (c, s) and updates *sigma. */
static inline givens least_singular_extend(double *sigma, double coupling, double diagonal)
{
    const double top = *sigma * *sigma + coupling * coupling;
    const double bottom = diagonal * diagonal;
    const double cross = coupling * diagonal;
    const double largest = (top + bottom + hypot(top - bottom, 2 * cross)) / 2;
    /* The eigenvector of the larger eigenvalue is free of cancellation; ours is normal to it. */
    double a = top >= bottom ? largest - bottom : cross;
    double b = top >= bottom ? cross : largest - top;
    const givens major = givens_eliminate(&a, &b);
    *sigma = largest > 0 ? *sigma * fabs(diagonal) / sqrt(largest) : 0;
    return (givens){-major.s, major.c};
}

/* In one accumulator, from the first entry to the last. */
static inline double sequential_dot(const double *x, const double *y, int64_t count)
{
    double sum = 0;
    for (int64_t i = 0; i < count; i++)
        sum += x[i] * y[i];
    return sum;
}

static inline double short_norm(const double *x, int64_t count)
{
    return sqrt(sequential_dot(x, x, count));
}

/* fmax is a call, for the sake of NaNs. */
static inline double larger(double a, double b)
{
    return a > b ? a : b;
}

static inline int64_t least(int64_t a, int64_t b)
{
    return a < b ? a : b;
}

static inline int64_t greatest(int64_t a, int64_t b)
{
    return a > b ? a : b;
}

static inline int64_t round_up(int64_t value, int64_t multiple)
{
    return (value + multiple - 1) / multiple * multiple;
}

#endif
