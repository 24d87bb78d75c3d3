/* Laplace(u) + d du/dx on the periodic unit square, by centred differences with h = 1 / m
 * (Du, Fan and Wang 2024, section 5.1). Its null space is the constants. */
#include "problems/generators/generators.h"

enum { M, D };

static bool build(pool *memory, const double *values, triplets *t, error *e)
{
    const int64_t m = (int64_t)values[M];
    const double h = 1 / values[M];
    const double alpha_plus = 1 + values[D] * h / 2;
    const double alpha_minus = 1 - values[D] * h / 2;
    *t = (triplets){.rows = m * m, .columns = m * m};
    if (!triplets_reserve(memory, t, 5 * m * m, e))
        return false;
    for (int64_t i = 0; i < m; i++) {
        for (int64_t j = 0; j < m; j++) {
            const int64_t k = i * m + j;
            triplets_add(t, k, k, -4 / (h * h));
            triplets_add(t, k, i * m + (j + 1) % m, alpha_plus / (h * h));
            triplets_add(t, k, i * m + (j + m - 1) % m, alpha_minus / (h * h));
            triplets_add(t, k, (i + 1) % m * m + j, 1 / (h * h));
            triplets_add(t, k, (i + m - 1) % m * m + j, 1 / (h * h));
        }
    }
    return true;
}

static double x_plus_y(const double *values, int64_t k)
{
    const int64_t m = (int64_t)values[M];
    const int64_t steps = k / m + k % m;
    return (double)steps * (1 / values[M]);
}

const generator convection_diffusion = {
    .name = "convection-diffusion",
    .summary = "periodic convection-diffusion on an m x m grid; range-symmetric",
    .parameters = {[M] = {"m", 100}, [D] = {"d", 10}},
    .build = build,
    .x_plus_y = x_plus_y,
};
