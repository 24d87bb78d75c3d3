#include "core/subspace.h"

void subspace_remove(const subspace *z, const space *s, double *v, double *removed)
{
    for (int64_t i = 0; i < z->count; i++) {
        const double along = vector_dot(s, z->vector[i], v);
        const assignment moves[] = {{v, {{1, v}, {-along, z->vector[i]}}},
                                    {removed, {{1, removed}, {along, z->vector[i]}}}};
        vector_assign(s, moves, removed ? 2 : 1);
    }
}

/* A pass that cancels much of v leaves its own rounding errors, which the next pass takes off. */
static double orthonormalize(const subspace *z, const space *s, double *v)
{
    enum { MOST_PASSES = 4 };
    double share = vector_normalize(s, v) > 0;
    double kept = 0;
    for (int pass = 0; pass < MOST_PASSES && z->count > 0 && share > 0 && kept < 0.5; pass++) {
        subspace_remove(z, s, v, NULL);
        kept = vector_normalize(s, v);
        share *= kept;
    }
    return share > 0 ? share : 0;
}

double subspace_add(subspace *z, const space *s, arena *memory, const double *v)
{
    const int64_t capacity = z->count < z->capacity ? z->capacity : 2 * z->count + 4;
    if (capacity > z->capacity)
        z->vector = arena_grow(memory, z->vector, z->count, capacity, sizeof *z->vector);
    double *const newest = vector_new(s, memory);
    if (!all_well(s->work))
        return 0;
    z->capacity = capacity;
    vector_copy(s, newest, v);
    const double share = orthonormalize(z, s, newest);
    if (share > 0)
        z->vector[z->count++] = newest;
    return share;
}

void subspace_restore(const subspace *z, const space *s)
{
    for (subspace earlier = {0, 0, z->vector}; earlier.count < z->count; earlier.count++)
        (void)orthonormalize(&earlier, s, z->vector[earlier.count]);
}
