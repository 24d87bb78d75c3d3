/* The blur of an m by m picture that is black beyond its edges, by a separable point spread
 * (Hansen, Nagy and O'Leary, Deblurring Images, 2006). That is a Gaussian whose width, in pixels,
 * is 1 + skew times `width` on one side and 1 - skew times on the other, cut off at four widths. */
#include "problems/generators/generators.h"

#include <math.h>

enum { M, WIDTH, SKEW };

static double width_on(const double *values, int side)
{
    return values[WIDTH] * (1 + side * values[SKEW]);
}

static int64_t reach_on(const double *values, int side)
{
    return (int64_t)fmin(4 * width_on(values, side), values[M] - 1);
}

static bool build(pool *memory, const double *values, triplets *t, error *e)
{
    const int64_t m = (int64_t)values[M];
    const int64_t back = reach_on(values, -1), span = back + 1 + reach_on(values, 1);
    double *const spread = NEW(memory, double, span);
    double sum = 0;
    for (int64_t k = 0; k < span; k++)
        sum += spread[k] =
            exp(-pow((double)(k - back) / width_on(values, k < back ? -1 : 1), 2) / 2);
    *t = (triplets){.rows = m * m, .columns = m * m};
    if (!triplets_reserve(memory, t, m * m * span * span, e))
        return false;
    for (int64_t pixel = 0; pixel < m * m; pixel++) {
        for (int64_t k = 0; k < span * span; k++) {
            const int64_t row = pixel / m + k / span - back, column = pixel % m + k % span - back;
            if (row >= 0 && row < m && column >= 0 && column < m)
                triplets_add(t, row * m + column, pixel,
                             spread[k / span] * spread[k % span] / (sum * sum));
        }
    }
    return true;
}

/* A ring, a cross, three bars and a soft spot. */
static double truth(const double *values, int64_t k)
{
    const int64_t m = (int64_t)values[M], row = k / m;
    const double x = ((double)(k % m) + 0.5) / values[M], y = ((double)row + 0.5) / values[M];
    const double across = fabs(x - 0.72), down = fabs(y - 0.28);
    const bool in_ring = fabs(hypot(x - 0.28, y - 0.28) - 0.13) < 0.04;
    const bool in_cross = fmin(across, down) < 0.035 && fmax(across, down) < 0.16;
    const bool in_bars =
        x > 0.13 && x < 0.46 && fmod(x - 0.13, 0.125) < 0.0625 && fabs(y - 0.73) < 0.15;
    return in_ring + 0.8 * in_cross + 0.7 * in_bars +
           0.9 * exp(-90 * pow(hypot(x - 0.72, y - 0.73), 2));
}

const generator blur = {
    .name = "blur",
    .summary = "Gaussian blur of an m by m picture; ill-posed, and symmetric if skew is 0",
    .parameters = {[M] = {"m", 48}, [WIDTH] = {"width", 1.5}, [SKEW] = {"skew", 0}},
    .build = build,
    .truth = truth,
    .is_picture = true,
};
