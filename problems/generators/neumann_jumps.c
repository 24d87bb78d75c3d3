/* -div(k grad u) with no flux through the walls, by finite volumes on m by m cells, times h^2.
 * On a 4 by 4 board k takes the values contrast^(0, 1/3, 2/3, 1), and jumps at every edge.
 * Symmetric and positive semidefinite. Its null space is the constants. */
#include "problems/generators/generators.h"

#include <math.h>

enum { M, CONTRAST };

static double conductivity(const double *values, int64_t cell)
{
    const int64_t m = (int64_t)values[M];
    const int64_t step = (4 * (cell % m) / m + 2 * (4 * (cell / m) / m)) % 4;
    return pow(values[CONTRAST], (double)step / 3);
}

/* Two half cells in series. */
static void add_face(triplets *t, const double *values, int64_t cell, int64_t before)
{
    const double k = 2 / (1 / conductivity(values, cell) + 1 / conductivity(values, before));
    triplets_add(t, cell, cell, k);
    triplets_add(t, before, before, k);
    triplets_add(t, cell, before, -k);
}

static bool build(pool *memory, const double *values, triplets *t, error *e)
{
    const int64_t m = (int64_t)values[M];
    *t = (triplets){.rows = m * m, .columns = m * m, .mirror = SYMMETRIC};
    if (!triplets_reserve(memory, t, 6 * m * m, e))
        return false;
    for (int64_t cell = 0; cell < m * m; cell++) {
        if (cell % m > 0)
            add_face(t, values, cell, cell - 1);
        if (cell >= m)
            add_face(t, values, cell, cell - m);
    }
    return true;
}

const generator neumann_jumps = {
    .name = "neumann-jumps",
    .summary = "Neumann problem on m by m cells, whose coefficient jumps; symmetric",
    .parameters = {[M] = {"m", 24}, [CONTRAST] = {"contrast", 1000}},
    .build = build,
};
