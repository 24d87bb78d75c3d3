/* Stokes flow in a closed box: -div(nu grad u) + grad p = f, div u = 0, and u = 0 on the walls.
 * The grid is Harlow and Welch's (1965), with m by m cells of unit size, and nu rises from 1 at the
 * bottom to `contrast` at the top. The unknowns are the velocities across, those up, and then p.
 * Symmetric and indefinite. Its null space is the constant pressures. */
#include "problems/generators/generators.h"

#include <math.h>

enum { M, CONTRAST };

/* One component's faces, by their place along it (1 to m - 1) and aside (0 to m - 1). */
typedef struct {
    const double *values;
    int64_t m;
    bool is_up;
} component;

static int64_t face(const component *c, int64_t along, int64_t aside)
{
    return (c->is_up * c->m + aside) * (c->m - 1) + along - 1;
}

static int64_t pressure(const component *c, int64_t along, int64_t aside)
{
    return 2 * c->m * (c->m - 1) + (c->is_up ? along * c->m + aside : aside * c->m + along);
}

static double viscosity(const component *c, double along, double aside)
{
    return pow(c->values[CONTRAST], (c->is_up ? along : aside) / c->values[M]);
}

/* A wall that the flow slides along is half a cell away, and so pulls twice as hard. */
static void add_face(triplets *t, const component *c, int64_t along, int64_t aside)
{
    const int64_t k = face(c, along, aside);
    const double a = (double)along, s = (double)aside + 0.5;
    const double behind = viscosity(c, a - 0.5, s), beside = viscosity(c, a, s - 0.5);
    triplets_add(t, k, k,
                 behind + viscosity(c, a + 0.5, s) + (1 + (aside == 0)) * beside +
                     (1 + (aside == c->m - 1)) * viscosity(c, a, s + 0.5));
    if (along > 1)
        triplets_add(t, k, face(c, along - 1, aside), -behind);
    if (aside > 0)
        triplets_add(t, k, face(c, along, aside - 1), -beside);
    triplets_add(t, pressure(c, along, aside), k, 1);
    triplets_add(t, pressure(c, along - 1, aside), k, -1);
}

static bool build(pool *memory, const double *values, triplets *t, error *e)
{
    const int64_t m = (int64_t)values[M], faces = m * (m - 1);
    *t = (triplets){.rows = 2 * faces + m * m, .columns = 2 * faces + m * m, .mirror = SYMMETRIC};
    if (!triplets_reserve(memory, t, 10 * faces, e))
        return false;
    for (int64_t k = 0; k < 2 * faces; k++)
        add_face(t, &(component){values, m, k >= faces}, 1 + k % (m - 1), k % faces / (m - 1));
    return true;
}

const generator stokes = {
    .name = "stokes",
    .summary = "Enclosed Stokes flow on m by m cells; symmetric, indefinite",
    .parameters = {[M] = {"m", 14}, [CONTRAST] = {"contrast", 100}},
    .build = build,
};
