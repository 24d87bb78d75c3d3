#include "pinv/inverse.h"

#include "core/csr.h"
#include "core/thresholds.h"

static void multiply_scaled(void *context, side from, const double *x, double *y)
{
    const pseudoinverse *const g = context;
    const side to = opposite(from);
    vector_multiply(map_space(g->a, from), g->scratch[from], x, g->scaling.diagonal[from]);
    map_apply_from(g->unscaled, from, g->scratch[from], y);
    vector_multiply(map_space(g->a, to), y, y, g->scaling.diagonal[to]);
}

void inverse_scale(pseudoinverse *g, arena *memory)
{
    g->a = g->unscaled;
    if (is_identity(&g->scaling))
        return;
    g->scaled_map = map_like(g->unscaled, multiply_scaled, g);
    if (map_is_symmetric(g->unscaled) && g->scaling.diagonal[RIGHT] == g->scaling.diagonal[LEFT])
        g->scaled_map.structure = RSMAR_SYMMETRIC;
    g->a = &g->scaled_map;
    g->scratch[RIGHT] = vector_new(&g->a->domain, memory);
    g->scratch[LEFT] = vector_new(&g->a->range, memory);
}

void inverse_project(const pseudoinverse *g, side s, int64_t count, double *v, double *removed)
{
    subspace_remove(null_basis(g, s), map_space(g->a, s), count, v, removed);
}

outcome inverse_apply(const pseudoinverse *g, request q)
{
    inverse_project(g, opposite(q.of_x), q.count, q.r, NULL);
    const outcome stop = g->solve(g->context, q);
    inverse_project(g, q.of_x, q.count, q.x, NULL);
    return failed(g->a->range.work) ? FAULT : stop;
}

static void residual(const pseudoinverse *g, side of_x, const double *b, const double *s,
                     const double *x, double *r)
{
    const space *const to = map_space(g->a, opposite(of_x));
    if (!g->rows[of_x]) {
        map_apply_from(g->a, of_x, x, r);
        vector_assign(to, &(assignment){r, {{-1, r}, {1, b}, {-1, s}}}, 1);
        return;
    }
    if (g->scaling.diagonal[of_x]) {
        vector_multiply(map_space(g->a, of_x), g->scratch[of_x], x, g->scaling.diagonal[of_x]);
        x = g->scratch[of_x];
    }
    g->unscaled->products++;
    exact_residual(g->rows[of_x], b, s, x, r);
    vector_multiply(to, r, r, g->scaling.diagonal[opposite(of_x)]);
}

void inverse_residual(const pseudoinverse *g, side of_x, int64_t count, const double *b,
                      const double *s, const double *x, double *r)
{
    const space *const from = map_space(g->a, of_x);
    const space *const to = map_space(g->a, opposite(of_x));
    for (int64_t j = 0; j < count; j++)
        residual(g, of_x, column_of(to, b, j), column_of(to, s, j), column_of(from, x, j),
                 column_of(to, r, j));
}

/* v -= A' A^+' v, or the same on the other side. What goes is in the range of A' exactly, whereas
 * A^+ A v is so only to the rounding of v, which may be far more than v's null part. */
static outcome shed_range(const pseudoinverse *g, double *v, request q)
{
    const space *const here = map_space(g->a, opposite(q.of_x));
    block_copy(here, q.count, q.r, v);
    const outcome stop = inverse_apply(g, q);
    block_copy(here, q.count, q.r, v);
    inverse_residual(g, q.of_x, q.count, q.r, NULL, q.x, v);
    return stop;
}

/* Where the scaling is undone, a round leaves errors that are large beside the null part. */
outcome inverse_null_part(const pseudoinverse *g, side s, int64_t count, double *v,
                          double tolerance, budget *steps)
{
    enum { UNSCALED_ROUNDS = 3 };
    SCOPED_ARENA(memory, g->a->range.work);
    const space *const here = map_space(g->a, s);
    double *const dv = block_new(here, &memory, count);
    double *const r =
        g->is_implicit[s] ? block_new(map_space(g->a, opposite(s)), &memory, count) : NULL;
    const int rounds = r && g->undoes_scaling[s] ? UNSCALED_ROUNDS : 1;
    outcome stop = all_well(memory.work) ? NO_OBSTACLE : FAULT;
    for (int round = 1; round < rounds && g->rows[s] && !stop; round++)
        stop = shed_range(g, v, (request){opposite(s), count, dv, r, tolerance, steps});
    for (int round = 0; round < rounds && !stop; round++) {
        if (r) {
            inverse_residual(g, s, count, NULL, NULL, v, r);
            stop = inverse_apply(g, (request){s, count, r, dv, tolerance, steps});
        } else {
            inverse_project(g, s, count, v, dv);
        }
        block_sum(here, count, v, dv, 1, r ? v : NULL);
    }
    return stop;
}

double largest_defect(linear_map *a, side s, const subspace *z, double *r)
{
    double defect = 0;
    for (int64_t i = 0; i < z->count; i++)
        defect = fmax(defect, map_product_norm(a, s, column_of(map_space(a, s), z->vectors, i), r));
    return defect;
}

bool triplet_new(triplet *t, const linear_map *a, arena *memory)
{
    *t = (triplet){.sigma = INFINITY};
    return map_vectors(a, memory, t->vector);
}

outcome inverse_step(const pseudoinverse *g, triplet *t, side to, double tolerance, budget *steps)
{
    const side from = opposite(to);
    const outcome stop =
        inverse_apply(g, (request){to, 1, t->vector[from], t->vector[to], tolerance, steps,
                                   .is_consistent = t->is_in_range});
    t->is_in_range = false;
    const double length = vector_normalize(map_space(g->a, from), t->vector[from]);
    const double grown = vector_normalize(map_space(g->a, to), t->vector[to]);
    t->sigma = grown > 0 ? length / grown : (double)INFINITY;
    return failed(g->a->range.work) ? FAULT : stop;
}

bool is_refined(double change, double previous, double x_norm)
{
    const double rate = isinf(previous) ? 1 : fmin(change / previous, 1);
    return rate * change <= refined_level * x_norm;
}

/* Returns the largest change, and raises *defect to the largest residual. */
static double refine_basis(pseudoinverse *g, side s, double *defect, budget *steps)
{
    SCOPED_ARENA(memory, g->a->range.work);
    const space *const here = map_space(g->a, s);
    const space *const there = map_space(g->a, opposite(s));
    const subspace *const basis = null_basis(g, s);
    double *const r = block_new(there, &memory, least(basis->count, MOST_COLUMNS));
    double *const dz = block_new(here, &memory, least(basis->count, MOST_COLUMNS));
    double change = 0;
    for (int64_t first = 0; first < basis->count && all_well(memory.work); first += MOST_COLUMNS) {
        const int64_t count = least(basis->count - first, MOST_COLUMNS);
        double *const z = column_of(here, basis->vectors, first);
        inverse_residual(g, s, count, NULL, NULL, z, r);
        (void)inverse_apply(g, (request){s, count, r, dz, correction_tolerance, steps});
        block_sum(here, count, z, z, 1, dz);
        for (int64_t j = 0; j < count; j++) {
            change = fmax(change, vector_norm(here, column_of(here, dz, j)));
            *defect = fmax(*defect, vector_norm(there, column_of(there, r, j)));
        }
    }
    if (change * change > DBL_EPSILON) /* each dz is normal to every z */
        subspace_restore(basis, here);
    return change;
}

double refine_bases(pseudoinverse *g, int least_sweeps, int most_sweeps, budget *steps)
{
    double defect = 0;
    double previous = INFINITY;
    for (int sweep = 1; sweep <= most_sweeps; sweep++) {
        defect = 0;
        double change = refine_basis(g, RIGHT, &defect, steps);
        if (!map_is_symmetric(g->a))
            change = fmax(change, refine_basis(g, LEFT, &defect, steps));
        if (sweep >= least_sweeps && (is_refined(change, previous, 1) || !(change < previous)))
            break;
        previous = change;
    }
    return defect;
}
