/* The Laplacian of a grid graph: -Laplace(u) with Neumann conditions, times h^2.
 * Symmetric and positive semidefinite. Its null space is the constants. */
#include "problems/generators/generators.h"

enum { M, DIMENSIONS };

static bool build(pool *memory, const double *values, triplets *t, error *e)
{
    const int64_t m = (int64_t)values[M];
    const int64_t dimensions = (int64_t)values[DIMENSIONS];
    int64_t n = 1;
    for (int64_t d = 0; d < dimensions; d++)
        n *= m;
    *t = (triplets){.rows = n, .columns = n, .mirror = SYMMETRIC};
    if (!triplets_reserve(memory, t, (dimensions + 1) * n, e))
        return false;
    for (int64_t k = 0; k < n; k++) {
        double degree = 0;
        for (int64_t stride = 1; stride < n; stride *= m) {
            const int64_t position = k / stride % m;
            degree += (position > 0) + (position < m - 1);
            if (position > 0)
                triplets_add(t, k, k - stride, -1);
        }
        triplets_add(t, k, k, degree);
    }
    return true;
}

static double x_plus_y(const double *values, int64_t k)
{
    const int64_t m = (int64_t)values[M];
    const int64_t steps = k / m % m + k % m;
    return (double)steps / values[M];
}

const generator neumann_laplacian = {
    .name = "neumann-laplacian",
    .summary = "Laplacian of a grid with m points a side; symmetric",
    .parameters = {[M] = {"m", 50}, [DIMENSIONS] = {"dimensions", 2}},
    .build = build,
    .x_plus_y = x_plus_y,
};
