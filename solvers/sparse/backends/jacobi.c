#include "pinv/iteration.h"
#include "sparse/backends/backends.h"

bool jacobi_new(const sparse *a, const linear_map *map, arena *memory, jacobi *m)
{
    const double small = 0x1p-10;
    SCOPED_ARENA(scratch, memory->work);
    double *factors[2];
    *m = (jacobi){map->domain.n, vector_new(&map->domain, memory)};
    if (!map_vectors(map, &scratch, factors) || !find_scale_factors(a, map, factors))
        return false;
    for (int64_t i = 0; i < m->n; i++) {
        const double diagonal = csr_diagonal(&a->rows[RIGHT], i);
        const double scale = factors[LEFT][i] * factors[RIGHT][i];
        m->inverse[i] = fabs(diagonal) * scale < small
                            ? scale
                            : 1 / (a->is_symmetric ? fabs(diagonal) : diagonal);
    }
    return true;
}

int jacobi_product(void *context, const double *x, double *y)
{
    const jacobi *const m = context;
    for (int64_t i = 0; i < m->n; i++)
        y[i] = m->inverse[i] * x[i];
    return 0;
}

static void apply(void *context, side from, const double *x, double *y)
{
    (void)from;
    (void)jacobi_product(context, x, y);
}

bool set_up_jacobi(component *c)
{
    pipeline *const p = &c->pipeline;
    enum { RESTART = 60 };
    jacobi *const m =
        iteration_begin(p, PRECONDITIONED) ? arena_zeros(&p->memory, 1, sizeof *m) : NULL;
    const int64_t restart = p->view->a->range.n > (int64_t)RESTART * RESTART ? RESTART : 0;
    return m && jacobi_new(&c->a, &c->map, &p->memory, m) &&
           iteration_set_up(p, &(iteration_recipe){"jacobi", "jacobi", PRECONDITIONED,
                                                   p->view->options->method, restart, apply, m});
}
