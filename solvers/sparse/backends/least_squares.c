/* LSMR on a rectangular matrix, with a preconditioner N on its shorter side.
 *
 * For a tall A, the D that gives A D unit columns is within a modest factor of the best diagonal N
 * (van der Sluis 1969). With L L' = D A'A D + tau I, N = D L^-T makes A N nearly orthonormal, but
 * for its singular values below the root of tau, which LSMR then deals with one by one (Avron, Ng
 * and Toledo 2009). Neither changes the residual that is minimised. A wide A is the transpose of
 * all this. */
#include "pinv/iteration.h"
#include "sparse/backends/backends.h"

typedef struct {
    const space *space;
    double *d; /* for the matrix as the pipeline has scaled it */
    factor *factor;
} state;

static void find_unit_scales(const sparse *a, side shorter, double *d)
{
    const rsmar_csr *const m = &a->rows[opposite(shorter)];
    for (int64_t i = 0; i < m->rows; i++) {
        const double size = larger(csr_row_size(m, i, NULL), DBL_MIN);
        double squares = 0;
        for (int64_t p = m->row_start[i]; p < m->row_start[i + 1]; p++)
            squares += (m->value[p] / size) * (m->value[p] / size);
        d[i] = squares > 0 ? 1 / (size * sqrt(squares)) : 1;
    }
}

static void apply_n(void *context, side from, const double *x, double *y)
{
    state *const s = context;
    if (from == LEFT || !s->factor->kind) {
        vector_multiply(s->space, y, x, s->d);
        x = y;
    }
    if (!s->factor->kind)
        return;
    factor_solve(s->factor, (request){from, 1, (double *)x, y}, s->space->n);
    vector_multiply(s->space, y, y, from == RIGHT ? s->d : NULL);
}

bool plan_normal(component *c)
{
    SCOPED_ARENA(memory, c->setting->work);
    const side shorter = map_short_side(&c->map);
    double *const d = vector_new(map_space(&c->map, shorter), &memory);
    if (!all_well(memory.work))
        return false;
    find_unit_scales(&c->a, shorter, d);
    return factor_plan_normal(&c->factor, &c->a, shorter, d, memory.work);
}

bool set_up_least_squares(component *c)
{
    pipeline *const p = &c->pipeline;
    const side shorter = map_short_side(&c->map);
    const bool has_factor = c->factor.kind;
    const rsmar_method named = c->setting->options.method;
    if (!iteration_begin(p, NORMAL_PRECONDITIONED))
        return false;
    state *const s = arena_zeros(&p->memory, 1, sizeof *s);
    double *const d = vector_new(map_space(&c->map, shorter), &p->memory);
    if (!all_well(p->memory.work) || (has_factor && !factor_compute(&c->factor)))
        return false;
    *s = (state){map_space(&c->map, shorter), d, &c->factor};
    find_unit_scales(&c->a, shorter, d);
    vector_divide(s->space, d, d, p->known.working->scaling.diagonal[shorter]);
    return iteration_set_up(
        p, &(iteration_recipe){c->policy.row->name, has_factor ? "factor" : "jacobi",
                               NORMAL_PRECONDITIONED, named == RSMAR_AUTOMATIC ? RSMAR_LSMR : named,
                               .apply = apply_n, s, .noise = has_factor ? sqrt(DBL_EPSILON) : 0});
}
