#include "core/subspace.h"

#include "core/blas.h"

enum {
    FEW_VECTORS = 8, /* our own kernels take these one by one, on all threads */
    PANEL = 64       /* the BLAS takes more, so many at a time */
};

static void remove_one_by_one(const subspace *z, const space *s, double *v, double *removed)
{
    for (int64_t i = 0; i < z->count; i++) {
        const double *const z_i = column_of(s, z->vectors, i);
        const double along = vector_dot(s, z_i, v);
        const assignment moves[] = {{v, {{1, v}, {-along, z_i}}},
                                    {removed, {{1, removed}, {along, z_i}}}};
        vector_assign(s, moves, removed ? 2 : 1);
    }
}

static void remove_by_panels(const subspace *z, const space *s, int64_t count, double *v,
                             double *removed)
{
    double along[PANEL * MOST_COLUMNS + 1];
    for (int64_t first = 0; first < z->count; first += PANEL) {
        const dense_view panel = {s->n, least(PANEL, z->count - first), s->padded,
                                  column_of(s, z->vectors, first)};
        dense_multiply_transposed(&panel, count, v, along);
        reduce(s->work, along, panel.columns * count);
        dense_add_product(&panel, count, -1, along, v);
        if (removed)
            dense_add_product(&panel, count, 1, along, removed);
    }
}

void subspace_remove(const subspace *z, const space *s, int64_t count, double *v, double *removed)
{
    if (z->count > FEW_VECTORS)
        remove_by_panels(z, s, count, v, removed);
    else
        for (int64_t j = 0; j < count; j++)
            remove_one_by_one(z, s, column_of(s, v, j), column_of(s, removed, j));
}

/* A pass that cancels much of v leaves its own rounding errors, which the next pass takes off. */
static double orthonormalize(const subspace *z, const space *s, double *v)
{
    enum { MOST_PASSES = 4 };
    double fraction = vector_normalize(s, v) > 0;
    double kept = 0;
    for (int pass = 0; pass < MOST_PASSES && z->count > 0 && fraction > 0 && kept < 0.7; pass++) {
        subspace_remove(z, s, 1, v, NULL);
        kept = vector_normalize(s, v);
        fraction *= kept;
    }
    return fraction > 0 ? fraction : 0;
}

bool subspace_append(subspace *z, const space *s, arena *memory, int64_t count, const double *v)
{
    const bool fits = z->count + count <= z->capacity;
    const int64_t capacity = fits ? z->capacity : 2 * z->count + count;
    double *const vectors =
        fits ? z->vectors : arena_reserve(memory, capacity * s->padded, sizeof *vectors);
    if (!all_well(s->work))
        return false;
    block_copy(s, fits ? 0 : z->count, vectors, z->vectors);
    block_copy(s, count, column_of(s, vectors, z->count), v);
    *z = (subspace){z->count + count, capacity, vectors};
    return true;
}

double subspace_add(subspace *z, const space *s, arena *memory, const double *v)
{
    if (!subspace_append(z, s, memory, 1, v))
        return 0;
    z->count--;
    const double fraction = orthonormalize(z, s, column_of(s, z->vectors, z->count));
    z->count += fraction > 0;
    return fraction;
}

void subspace_restore(const subspace *z, const space *s)
{
    for (subspace earlier = {0, 0, z->vectors}; earlier.count < z->count; earlier.count++)
        (void)orthonormalize(&earlier, s, column_of(s, z->vectors, earlier.count));
}
