/* Whether a vector is null, by how nearly the sums in its product with A cancel. The same product
 * with random signs shows how large they would be if they did not. */
#include "core/thresholds.h"
#include "pinv/sizes.h"

/* Sets `product` to A z, and `size` to about what its entries would be with no cancellation. */
static bool multiply_both_ways(linear_map *a, side s, const double *z, double *product,
                               double *size)
{
    enum { PROBES = 4 };
    SCOPED_ARENA(memory, a->range.work);
    const space *const there = map_space(a, opposite(s));
    double *v[2] = {product, product};
    v[s] = vector_new(map_space(a, s), &memory);
    if (!all_well(memory.work))
        return false;
    vector_zero(there, size);
    for (int probe = 1; probe <= PROBES; probe++) {
        probe_product(a, s, z, (uint64_t)probe, v);
        for (int64_t i = 0; i < there->n; i++)
            size[i] += fabs(product[i]);
    }
    map_apply_from(a, s, z, product);
    return true;
}

/* By the mean fraction by which the entries of A' b fail to cancel. */
bool is_null_b(linear_map *a, const double *b, uint32_t *remarks)
{
    SCOPED_ARENA(memory, a->range.work);
    double *v[2];
    double sums[3] = {0};
    if (!vectors_new(&a->domain, &memory, v, 2) || !multiply_both_ways(a, LEFT, b, v[0], v[1]))
        return false;
    for (int64_t j = 0; j < a->domain.n; j++) {
        const double fraction = v[1][j] > 0 ? v[0][j] / v[1][j] : 0;
        sums[0] += fraction * fraction;
        sums[1] += v[1][j] > 0;
    }
    reduce(memory.work, sums, 2);
    const bool is_null =
        !failed(memory.work) && sqrt(sums[0] / fmax(sums[1], 1)) <= representable_level;
    *remarks |= is_null && sums[0] > 0 ? RSMAR_WARNING_NULL_B : 0;
    return is_null;
}

/* Of a unit vector. v is scratch. */
static bool is_null_vector(linear_map *a, side s, const double *z, double rank_tolerance,
                           double *const *v)
{
    const space *const there = map_space(a, opposite(s));
    if (!multiply_both_ways(a, s, z, v[0], v[1]))
        return false;
    const double defect = vector_norm(there, v[0]);
    return defect <= given_null_level * vector_norm(there, v[1]) ||
           defect < rank_tolerance * a->norm;
}

static uint32_t check_side(linear_map *a, side s, const double *given, int32_t count,
                           double rank_tolerance, int64_t nullity)
{
    enum { MOST_COMPARED = 200 }; /* more are taken to be independent, to save time */
    SCOPED_ARENA(memory, a->range.work);
    const space *const here = map_space(a, s);
    subspace seen = {0};
    uint32_t warnings = 0;
    int64_t good = 0;
    double *z = NULL;
    double *v[2];
    if (count == 0 || !vectors_new(here, &memory, &z, 1) ||
        !vectors_new(map_space(a, opposite(s)), &memory, v, 2))
        return 0;
    for (int32_t i = 0; i < count && !failed(memory.work); i++) {
        vector_load(here, z, given ? given + i * here->n : NULL, 1);
        const double length = vector_norm_any_scale(here, z);
        forgive_overflow(memory.work);
        vector_scale(here, z, length > 0 ? 1 / length : 1);
        if (isnan(length) || !is_null_vector(a, s, z, rank_tolerance, v))
            warnings |= RSMAR_WARNING_WRONG_NULL_SPACE;
        else if (count > MOST_COMPARED)
            good++;
        else
            seen.count = good += subspace_add(&seen, here, &memory, z) > given_independence;
    }
    return warnings | (good < nullity ? RSMAR_WARNING_INCOMPLETE_NULL_SPACE : 0);
}

uint32_t check_given_vectors(linear_map *a, const rsmar_options *o, int64_t nullity)
{
    const int64_t left_nullity =
        nullity < 0 ? -1 : nullity + a->range.global_n - a->domain.global_n;
    if (failed(a->range.work))
        return 0;
    return check_side(a, RIGHT, o->null_space, o->null_count, o->rank_tolerance, nullity) |
           check_side(a, LEFT, o->left_null_space, o->left_null_count, o->rank_tolerance,
                      left_nullity);
}
