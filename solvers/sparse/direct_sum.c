#include "sparse/direct_sum.h"

static void component_start(component *c, const setting *s)
{
    const double rough = 0.1;
    c->setting = s;
    sparse_map(&c->a, s->work, &c->map);
    c->view = (matrix_view){&c->map, {&c->a.rows[RIGHT], &c->a.rows[LEFT]}, &s->options, s->a_norm};
    c->pipeline = (pipeline){&c->view, cheapest_backend, {s->work}};
    if (greatest(c->map.range.n, c->map.domain.n) == s->size)
        c->map.norm = s->a_norm;
    else
        map_sharpen_norm(&c->map, rough);
    (void)equilibrate(&c->a, &c->map, &c->memory, &c->view.equilibration, c->spread);
    c->view.is_graded = spread_of(c) > preconditioned_spread;
}

static void component_free(component *c)
{
    pipeline_end(&c->pipeline);
    factor_free(&c->factor);
    arena_free(&c->memory);
}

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

/* The search and the factors are kept for the next right-hand side. */
static void solve_component(component *c, batch *own)
{
    const int64_t products_before = c->map.products;
    if (pipeline_solve(&c->pipeline, own)) {
        own->findings.spectrum = find_digit_gap(c);
        if (c->setting->counts_nullity && own->findings.spectrum.nullity < 0)
            own->findings.spectrum.nullity = count_by_determinants(c);
    }
    for (int64_t j = 0; j < own->count; j++)
        own->column[j].stop = cause_of_failure(c, own->column[j].stop);
    own->findings.lacks_room = own->findings.spectrum.nullity < 0 && c->policy.has_lacked_room;
    own->findings.products = c->map.products - products_before;
}

/* The component's entries of a block of whole vectors, which may be NULL. */
static double *gathered(const block *b, side s, int64_t count, const space *whole,
                        const double *from, const space *own, arena *memory)
{
    double *const to = from ? block_new(own, memory, count) : NULL;
    for (int64_t j = 0; to && j < count; j++)
        for (int64_t i = 0; i < b->count[s]; i++)
            to[i + j * own->padded] = from[b->index[s][i] + j * whole->padded];
    return to;
}

static void solve_gathered(component *c, const block *b, const linear_map *whole, const batch *all,
                           batch *own)
{
    SCOPED_ARENA(memory, c->setting->work);
    const space *const domain = &c->map.domain;
    const bool is_whole = c->map.range.n == whole->range.n && domain->n == whole->domain.n;
    *own =
        is_whole
            ? (batch){all->count, all->b, all->x0, all->x}
            : (batch){all->count,
                      gathered(b, LEFT, all->count, &whole->range, all->b, &c->map.range, &memory),
                      gathered(b, RIGHT, all->count, &whole->domain, all->x0, domain, &memory),
                      block_new(domain, &memory, all->count)};
    if (!all_well(memory.work))
        return;
    solve_component(c, own);
    for (int64_t j = 0; !is_whole && j < all->count; j++)
        for (int64_t i = 0; i < domain->n; i++)
            all->x[b->index[RIGHT][i] + j * whole->domain.padded] = own->x[i + j * domain->padded];
}

/* The largest component names the back end. */
static void add_to_sum(batch *all, const batch *own, bool is_largest)
{
    const findings so_far = all->findings;
    all->findings = is_largest ? own->findings : so_far;
    all->findings.steps = greatest(so_far.steps, own->findings.steps);
    all->findings.lacks_room = so_far.lacks_room || own->findings.lacks_room;
    all->findings.spectrum = so_far.spectrum;
    spectrum_add(&all->findings.spectrum, &own->findings.spectrum);
    for (int64_t j = 0; j < all->count; j++) {
        all->column[j].stop = all->column[j].stop ? all->column[j].stop : own->column[j].stop;
        all->column[j].error = hypot(all->column[j].error, own->column[j].error);
    }
}

void solve_direct_sum(direct_sum *d, const linear_map *whole, batch *all)
{
    const rsmar_structure most = map_is_square(whole) ? RSMAR_SYMMETRIC : RSMAR_NOT_RANGE_SYMMETRIC;
    batch own;
    *all = (batch){all->count, all->b, all->x0, all->x,
                   .findings = {"svd", "factor", d->setting.options.method,
                                .spectrum = unknown_spectrum(most)}};
    all->findings.spectrum.nullity = 0;
    for (int64_t i = 0, largest = 0; i < d->partition.count && !failed(d->setting.work); i++) {
        const block b = partition_block(&d->partition, i);
        if (!solve_tiny(d, &b, whole, all, &own)) {
            component passing;
            component *const c = open_component(d, i, &passing);
            if (!c)
                return;
            solve_gathered(c, &b, whole, all, &own);
            close_component(c, &passing);
        }
        if (!failed(d->setting.work))
            add_to_sum(all, &own, b.count[RIGHT] + b.count[LEFT] > largest);
        largest = greatest(largest, b.count[RIGHT] + b.count[LEFT]);
    }
}
