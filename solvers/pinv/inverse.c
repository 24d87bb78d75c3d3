#include "pinv/inverse.h"

#include "core/csr.h"
#include "core/thresholds.h"
#include "pinv/error.h"

static void multiply_scaled(pseudoinverse *g, side from, const double *x, double *y)
{
    const side to = opposite(from);
    vector_multiply(map_space(g->a, from), g->scratch[from], x, g->scaling.diagonal[from]);
    map_apply_from(g->unscaled, from, g->scratch[from], y);
    vector_multiply(map_space(g->a, to), y, y, g->scaling.diagonal[to]);
}

static int apply_scaled(void *context, const double *x, double *y)
{
    multiply_scaled(context, RIGHT, x, y);
    return 0;
}

static int apply_scaled_transpose(void *context, const double *x, double *y)
{
    multiply_scaled(context, LEFT, x, y);
    return 0;
}

bool inverse_scale(pseudoinverse *g, arena *memory)
{
    const double rough = 0.1;
    g->a = g->unscaled;
    if (is_identity(&g->scaling))
        return true;
    g->scaled_map = map_like(g->unscaled, apply_scaled, apply_scaled_transpose, g);
    if (map_is_symmetric(g->unscaled) && g->scaling.diagonal[RIGHT] == g->scaling.diagonal[LEFT])
        g->scaled_map.user.structure = RSMAR_SYMMETRIC;
    g->a = &g->scaled_map;
    for (side s = RIGHT; s <= LEFT; s++)
        g->scratch[s] = vector_new(map_space(g->a, s), memory);
    if (all_well(memory->work))
        map_sharpen_norm(g->a, rough);
    return !failed(memory->work);
}

void inverse_project(pseudoinverse *g, side s, int64_t count, double *v, double *removed)
{
    subspace_remove(null_basis(g, s), map_space(g->a, s), count, v, removed);
}

rsmar_stop inverse_apply(pseudoinverse *g, side of_x, int64_t count, double *r, double *x,
                         double tolerance)
{
    inverse_project(g, opposite(of_x), count, r, NULL);
    const rsmar_stop stop = g->solve(g->context, of_x, count, r, x, tolerance);
    inverse_project(g, of_x, count, x, NULL);
    return failed(g->a->range.work) ? RSMAR_STOP_NOT_FINITE : stop;
}

static void residual(pseudoinverse *g, side of_x, const double *b, const double *s, const double *x,
                     double *r)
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

void inverse_residual(pseudoinverse *g, side of_x, int64_t count, const double *b, const double *s,
                      const double *x, double *r)
{
    const space *const from = map_space(g->a, of_x);
    const space *const to = map_space(g->a, opposite(of_x));
    for (int64_t j = 0; j < count; j++)
        residual(g, of_x, column_of(to, b, j), column_of(to, s, j), column_of(from, x, j),
                 column_of(to, r, j));
}

/* v -= A' A^+' v, or the same on the other side. What goes is in the range of A' exactly, whereas
 * A^+ A v is so only to the rounding of v, which may be far more than v's null part. */
static rsmar_stop shed_range(pseudoinverse *g, side s, int64_t count, double *v, double *held,
                             double *y, double tolerance)
{
    const space *const here = map_space(g->a, s);
    for (int64_t j = 0; j < count; j++)
        vector_copy(here, column_of(here, held, j), column_of(here, v, j));
    const rsmar_stop stop = inverse_apply(g, opposite(s), count, held, y, tolerance);
    for (int64_t j = 0; j < count; j++)
        vector_copy(here, column_of(here, held, j), column_of(here, v, j));
    inverse_residual(g, opposite(s), count, held, NULL, y, v);
    return stop;
}

/* Where the scaling is undone, a round leaves errors that are large beside the null part. */
rsmar_stop inverse_null_part(pseudoinverse *g, side s, int64_t count, double *v, double tolerance)
{
    enum { UNSCALED_ROUNDS = 3 };
    SCOPED_ARENA(memory, g->a->range.work);
    const space *const here = map_space(g->a, s);
    double *const dv = block_new(here, &memory, count);
    double *const r =
        g->is_implicit[s] ? block_new(map_space(g->a, opposite(s)), &memory, count) : NULL;
    const int rounds = r && g->undoes_scaling[s] ? UNSCALED_ROUNDS : 1;
    rsmar_stop stop = all_well(memory.work) ? (rsmar_stop)0 : RSMAR_STOP_NOT_FINITE;
    for (int round = 1; round < rounds && g->rows[s] && !stop; round++)
        stop = shed_range(g, s, count, v, dv, r, tolerance);
    for (int round = 0; round < rounds && !stop; round++) {
        if (r) {
            inverse_residual(g, s, count, NULL, NULL, v, r);
            stop = inverse_apply(g, s, count, r, dv, tolerance);
        } else {
            inverse_project(g, s, count, v, dv);
        }
        for (int64_t j = 0; j < count; j++)
            vector_sum(here, column_of(here, v, j), 1, column_of(here, dv, j), 1,
                       r ? column_of(here, v, j) : NULL);
    }
    return stop;
}

bool triplet_new(triplet *t, const linear_map *a, arena *memory)
{
    *t = (triplet){{vector_new(&a->domain, memory), vector_new(&a->range, memory)}, INFINITY};
    return all_well(memory->work);
}

rsmar_stop inverse_step(pseudoinverse *g, triplet *t, side to, double tolerance)
{
    const side from = opposite(to);
    const rsmar_stop stop = inverse_apply(g, to, 1, t->vector[from], t->vector[to], tolerance);
    const double length = vector_normalize(map_space(g->a, from), t->vector[from]);
    const double grown = vector_normalize(map_space(g->a, to), t->vector[to]);
    t->sigma = grown > 0 ? length / grown : (double)INFINITY;
    return failed(g->a->range.work) ? RSMAR_STOP_NOT_FINITE : stop;
}

/* Returns the largest change, and raises *defect to the largest residual. */
static double refine_basis(pseudoinverse *g, side s, double *defect)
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
        (void)inverse_apply(g, s, count, r, dz, correction_tolerance);
        for (int64_t j = 0; j < count; j++) {
            double *const z_j = column_of(here, z, j);
            vector_sum(here, z_j, 1, z_j, 1, column_of(here, dz, j));
            change = fmax(change, vector_norm(here, column_of(here, dz, j)));
            *defect = fmax(*defect, vector_norm(there, column_of(there, r, j)));
        }
    }
    if (change * change > DBL_EPSILON) /* each dz is normal to every z */
        subspace_restore(basis, here);
    return change;
}

double refine_bases(pseudoinverse *g, int least_sweeps, int most_sweeps)
{
    double defect = 0;
    double previous = INFINITY;
    for (int sweep = 1; sweep <= most_sweeps; sweep++) {
        defect = 0;
        double change = refine_basis(g, RIGHT, &defect);
        if (!map_is_symmetric(g->a))
            change = fmax(change, refine_basis(g, LEFT, &defect));
        if (sweep >= least_sweeps && (is_refined(change, previous, 1) || !(change < previous)))
            break;
        previous = change;
    }
    return defect;
}
