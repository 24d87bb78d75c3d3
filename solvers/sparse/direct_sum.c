#include "sparse/direct_sum.h"

bool direct_sum_start(direct_sum *d, const sparse *a)
{
    d->a = *a;
    if (!find_components(a, &d->memory, &d->partition))
        return false;
    d->kept = arena_zeros(&d->memory, d->partition.count, sizeof(component *));
    return all_well(d->setting.work);
}

void direct_sum_free(direct_sum *d)
{
    for (int64_t i = 0; d->kept && i < d->partition.count; i++)
        if (d->kept[i])
            component_free(d->kept[i]);
    arena_free(&d->memory);
    *d = (direct_sum){0};
}

component *open_component(direct_sum *d, int64_t index, component *passing)
{
    const block b = partition_block(&d->partition, index);
    if (d->kept[index])
        return d->kept[index];
    component *const c = block_size(&b) <= TINY
                             ? passing
                             : (d->kept[index] = arena_reserve(&d->memory, 1, sizeof *c));
    if (!c)
        return NULL;
    *c = (component){.a = d->a, .memory = {d->setting.work}};
    if (d->partition.count == 1 || sparse_block(&d->a, &b, d->partition.local, &c->memory, &c->a))
        component_start(c, &d->setting);
    if (all_well(d->setting.work))
        return c;
    close_component(c, passing);
    return NULL;
}

void close_component(component *c, const component *passing)
{
    if (c == passing)
        component_free(c);
}

void gather(const block *b, side s, int64_t count, const space *whole, const double *from,
            const space *own, double *to)
{
    for (int64_t j = 0; j < count; j++)
        for (int64_t i = 0; i < b->count[s]; i++)
            to[i + j * own->padded] = from[b->index[s][i] + j * whole->padded];
}

void scatter(const block *b, side s, int64_t count, const space *own, const double *from,
             const space *whole, double *to)
{
    for (int64_t j = 0; j < count; j++)
        for (int64_t i = 0; i < b->count[s]; i++)
            to[b->index[s][i] + j * whole->padded] = from[i + j * own->padded];
}

void start_sum(batch *all, const linear_map *whole, rsmar_method method)
{
    const rsmar_structure most = map_is_square(whole) ? RSMAR_SYMMETRIC : RSMAR_NOT_RANGE_SYMMETRIC;
    all->findings = (findings){"svd", "factor", method, .spectrum = unknown_spectrum(most)};
    all->findings.spectrum.nullity = 0;
    for (int64_t j = 0; j < all->count; j++)
        all->column[j] = (accuracy){0};
}

void add_to_sum(batch *all, const batch *own, int64_t size, int64_t *largest)
{
    findings *const sum = &all->findings;
    spectrum_add(&sum->spectrum, &own->findings.spectrum);
    sum->steps = greatest(sum->steps, own->findings.steps);
    if (size > *largest) {
        const findings so_far = *sum;
        *largest = size;
        *sum = own->findings;
        sum->steps = so_far.steps;
        sum->spectrum = so_far.spectrum;
    }
    for (int64_t j = 0; j < all->count; j++) {
        all->column[j].stop = all->column[j].stop ? all->column[j].stop : own->column[j].stop;
        all->column[j].error = hypot(all->column[j].error, own->column[j].error);
    }
}
