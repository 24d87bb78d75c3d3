#include "pinv/sizes.h"

#include "core/thresholds.h"

enum { PROBES = 4 };
/* Of ||A||. Powers of anything smaller would leave the range of a double. */
static const double smallest_size = 1e-60;

void probe_product(linear_map *a, side from, const double *weight, uint64_t seed, double *const *v)
{
    vector_randomize(map_space(a, from), v[from], seed);
    vector_multiply(map_space(a, from), v[from], v[from], weight);
    map_apply_from(a, from, v[from], v[opposite(from)]);
}

/* An entry of A v, for a v that is uniform in (-1, 1), has a third of its row's squared length as
 * its mean square. */
void probe_sizes(linear_map *a, side s, const double *weight, double *size)
{
    SCOPED_ARENA(memory, a->range.work);
    const space *const to = map_space(a, s);
    double *v[2];
    if (!map_vectors(a, &memory, v))
        return;
    vector_zero(to, size);
    for (int probe = 1; probe <= PROBES; probe++) {
        probe_product(a, opposite(s), weight, (uint64_t)probe, v);
        for (int64_t i = 0; i < to->n; i++)
            size[i] += v[s][i] * v[s][i];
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
    double *size[2];
    const side first = a->has_transpose && a->range.global_n > a->domain.global_n ? RIGHT : LEFT;
    const side second = opposite(first);
    scaling found = {{NULL, NULL}};
    if (!map_vectors(a, memory, size) || !(a->norm > 0))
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
