#include "core/linear_map.h"

void map_init(linear_map *a, workspace *work, const rsmar_operator *user)
{
    *a = (linear_map){.user = *user, .scale = 1};
    if (user->structure == RSMAR_SYMMETRIC)
        a->user.apply_transpose = user->apply;
    space_init(&a->range, work, user->rows);
    space_init(&a->domain, work, user->columns);
    a->is_aligned = !any_process(work, a->range.n != a->domain.n);
}

linear_map map_transposed(const linear_map *a)
{
    const rsmar_operator *const u = &a->user;
    const rsmar_operator swapped = {u->columns, u->rows,  u->apply_transpose,
                                    u->context, u->apply, u->structure};
    return (linear_map){swapped,  a->domain, a->range,
                        a->scale, a->norm,   .is_aligned = a->is_aligned};
}

static void multiply(linear_map *a, rsmar_product product, const space *s, const double *x,
                     double *y)
{
    /* Until a fault is shared, the other processes still expect this one in the product. */
    if (failed(s->work) || (s->work->noted != FAULT_NONE && !s->work->global_sum)) {
        vector_zero(s, y);
        return;
    }
    a->products++;
    if (product(a->user.context, x, y) != 0)
        note_fault(s->work, FAULT_OPERATOR);
    else if (a->scale != 1)
        vector_scale(s, y, a->scale);
}

void map_apply(linear_map *a, const double *x, double *y)
{
    multiply(a, a->user.apply, &a->range, x, y);
}

void map_apply_transpose(linear_map *a, const double *x, double *y)
{
    multiply(a, a->user.apply_transpose, &a->domain, x, y);
}

void map_apply_from(linear_map *a, side from, const double *x, double *y)
{
    (from == LEFT && map_has_transpose(a) ? map_apply_transpose : map_apply)(a, x, y);
}

void map_sharpen_norm(linear_map *a, double gain)
{
    SCOPED_ARENA(memory, a->range.work);
    double *const v[] = {vector_new(&a->domain, &memory), vector_new(&a->range, &memory)};
    if (!all_well(memory.work))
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
    map_apply_from(a, LEFT, u, v);
    map_saw_norm(a, vector_norm(&a->domain, v) / vector_norm(&a->range, u));
    return digest_of(v, a->domain.n, digest);
}
