#include "pinv/sizes.h"

#include "core/thresholds.h"

enum { PROBES = 4 };
/* Of ||A||. Powers of anything smaller would leave the range of a double. */
static const double smallest_size = 1e-60;

/* An entry of A v, for a v that is uniform in (-1, 1), has a third of its row's squared length as
 * its mean square. */
void probe_sizes(linear_map *a, side s, const double *weight, double *size)
{
    SCOPED_ARENA(memory, a->range.work);
    const space *const from = map_space(a, opposite(s));
    const space *const to = map_space(a, s);
    double *const v = vector_new(from, &memory);
    double *const product = vector_new(to, &memory);
    if (!all_well(memory.work))
        return;
    vector_zero(to, size);
    for (int probe = 1; probe <= PROBES; probe++) {
        vector_randomize(from, v, (uint64_t)probe);
        vector_multiply(from, v, v, weight);
        map_apply_from(a, opposite(s), v, product);
        for (int64_t i = 0; i < to->n; i++)
            size[i] += product[i] * product[i];
    }
    (void)vector_norm(to, size); /* shares a NaN or a fault */
    for (int64_t i = 0; i < to->n; i++) {
        const double length = sqrt(size[i] * 3 / PROBES) / a->norm;
        size[i] = length > smallest_size ? length : 0;
    }
}

/* The power mean of the nonzero sizes, times their number to the 1 / power. Sums are all that
 * processes can share, and a high power is near the extreme. */
static double extreme(const space *s, const double *size, bool is_least, double *count)
{
    double sums[3] = {0};
    for (int64_t i = 0; i < s->n; i++) {
        const double fourth = size[i] * size[i] * size[i] * size[i];
        sums[0] += size[i] > 0 ? (is_least ? 1 / fourth : fourth) : 0;
        sums[1] += size[i] > 0;
    }
    reduce(s->work, sums, 2);
    *count = sums[1];
    return sums[1] > 0 ? pow(sums[0], is_least ? -0.25 : 0.25) : 1;
}

double least_size(const space *s, const double *size)
{
    return extreme(s, size, true, &(double){0});
}

/* Turns sizes into the factors that level them. Returns NULL if they are level enough. */
static double *invert_if_uneven(const space *s, double *size, double *widest)
{
    double count = 0;
    const double ratio = extreme(s, size, false, &count) / extreme(s, size, true, &count);
    const double spread = ratio / sqrt(fmax(count, 1));
    *widest = fmax(*widest, spread);
    if (!(spread * spread > mild_spread))
        return NULL;
    for (int64_t i = 0; i < s->n; i++)
        size[i] = size[i] > 0 ? power_near(1 / size[i]) : 1;
    return size;
}

scaling probe_equilibration(linear_map *a, arena *memory, double *spread)
{
    double *const size[] = {vector_new(&a->domain, memory), vector_new(&a->range, memory)};
    const side first = a->has_transpose && a->range.global_n > a->domain.global_n ? RIGHT : LEFT;
    const side second = opposite(first);
    scaling found = {{NULL, NULL}};
    if (!all_well(memory->work) || !(a->norm > 0))
        return found;
    probe_sizes(a, first, NULL, size[first]);
    found.diagonal[first] = invert_if_uneven(map_space(a, first), size[first], spread);
    if (!a->has_transpose || (map_is_symmetric(a) && is_identity(&found)))
        return found;
    probe_sizes(a, second, found.diagonal[first], size[second]);
    found.diagonal[second] = invert_if_uneven(map_space(a, second), size[second], spread);
    if (!map_is_symmetric(a))
        return found;
    for (int64_t i = 0; i < a->range.n; i++) /* half of each on both sides keeps the symmetry */
        size[LEFT][i] =
            power_near(sqrt(size[LEFT][i] * (found.diagonal[RIGHT] ? size[RIGHT][i] : 1)));
    return (scaling){{size[LEFT], size[LEFT]}};
}
