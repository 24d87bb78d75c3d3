#include "core/linear_map.h"

void map_start(linear_map *a, workspace *work, int64_t rows, int64_t columns)
{
    *a = (linear_map){a->product, a->context, a->has_transpose || map_is_symmetric(a), a->structure,
                      .scale = 1};
    space_init(&a->range, work, rows);
    space_init(&a->domain, work, columns);
    a->is_aligned = !any_process(work, rows != columns);
}

bool map_vectors(const linear_map *a, arena *memory, double **v)
{
    v[RIGHT] = vector_new(&a->domain, memory);
    v[LEFT] = vector_new(&a->range, memory);
    return all_well(memory->work);
}

void map_apply_from(linear_map *a, side from, const double *x, double *y)
{
    from = a->has_transpose && !map_is_symmetric(a) ? from : RIGHT;
    const space *const s = map_space(a, opposite(from));
    /* Until a fault is shared, the other processes still expect this one in the product. */
    if (failed(s->work) || (s->work->noted != FAULT_NONE && !s->work->global_sum)) {
        vector_zero(s, y);
        return;
    }
    a->products++;
    a->product(a->context, from, x, y);
    if (a->scale != 1)
        vector_scale(s, y, a->scale);
}

double map_product_norm(linear_map *a, side from, const double *x, double *y)
{
    map_apply_from(a, from, x, y);
    return vector_norm(map_space(a, opposite(from)), y);
}

void map_sharpen_norm(linear_map *a, double gain)
{
    SCOPED_ARENA(memory, a->range.work);
    double *v[2];
    if (!map_vectors(a, &memory, v))
        return;
    vector_randomize(&a->domain, v[RIGHT], 0);
    (void)vector_normalize(&a->domain, v[RIGHT]);
    double before = 0;
    for (side from = RIGHT;; from = opposite(from)) {
        map_apply_from(a, from, v[from], v[opposite(from)]);
        const double growth = vector_normalize(map_space(a, opposite(from)), v[opposite(from)]);
        map_saw_norm(a, growth);
        if (!(growth > (1 + gain) * before))
            return;
        before = growth;
    }
}

void map_apply_power(linear_map *a, int power, const double *x, double *y, double *scratch)
{
    for (int left = power; left > 0; left--) {
        double *const product = left % 2 == 1 ? y : scratch;
        map_apply(a, x, product);
        x = product;
    }
}

double moderating_scale(double size)
{
    if (size == 0 || !isfinite(size) || (size > 0x1p-24 && size < 0x1p24))
        return 1;
    return ldexp(1, (int)fmin(fmax(-logb(size), DBL_MIN_EXP), DBL_MAX_EXP - 1));
}

uint64_t map_calibrate(linear_map *a, double *u, double *v)
{
    vector_randomize(&a->domain, v, 0);
    map_apply(a, v, u);
    const double length = vector_norm_any_scale(&a->range, u);
    const uint64_t digest = digest_of(u, a->range.n, (uint64_t)a->domain.n);
    if (!(length > 0))
        return digest;
    const double growth = length / vector_norm(&a->domain, v);
    a->scale = moderating_scale(growth);
    a->norm = growth * a->scale;

    /* One step of the power method finds a norm that a few large entries carry. */
    vector_scale(&a->range, u, moderating_scale(length));
    map_saw_norm(a, map_product_norm(a, LEFT, u, v) / vector_norm(&a->range, u));
    return digest_of(v, a->domain.n, digest);
}
