#include "driver/inverse/pseudoinverse.h"

#include "core/csr.h"
#include "verdict/error.h"

enum { MOST_SWEEPS = 200 };
static const double polish_tolerance = 1e-6;

void inverse_project(const pseudoinverse *g, side s, double *v, double *removed)
{
    if (g->project)
        g->project(g->context, s, v, removed);
    else
        subspace_remove(g->null[s], map_space(g->a, s), v, removed);
}

bool inverse_apply(const pseudoinverse *g, side of_x, double *r, double *x, accuracy wanted)
{
    inverse_project(g, opposite(of_x), r, NULL);
    const bool solved = g->solve(g->context, of_x, r, x, wanted);
    inverse_project(g, of_x, x, NULL);
    return solved && !failed(g->a->range.work);
}

void inverse_residual(const pseudoinverse *g, side of_x, const double *b, const double *s,
                      const double *x, double *r)
{
    const space *const to = map_space(g->a, opposite(of_x));
    if (g->rows[of_x]) {
        g->a->products++;
        exact_residual(g->rows[of_x], b, s, x, r);
        return;
    }
    map_apply_from(g->a, of_x, x, r);
    vector_assign(to, &(assignment){r, {{-1, r}, {1, b}, {-1, s}}}, 1);
}

bool direction_new(direction *d, const linear_map *a, arena *memory)
{
    *d = (direction){{vector_new(&a->domain, memory), vector_new(&a->range, memory)}, INFINITY};
    return all_well(memory->work);
}

bool direction_step(direction *d, const pseudoinverse *g, side to, double tolerance)
{
    const side from = opposite(to);
    const bool solved = inverse_apply(g, to, d->vector[from], d->vector[to], (accuracy){tolerance});
    const double length = vector_normalize(map_space(g->a, from), d->vector[from]);
    const double grown = vector_normalize(map_space(g->a, to), d->vector[to]);
    d->sigma = grown > 0 ? length / grown : (double)INFINITY;
    return solved && !failed(g->a->range.work);
}

/* Returns the largest change, and raises *defect to the largest residual. */
static double polish_side(const pseudoinverse *g, side s, const direction *scratch, double *defect)
{
    const space *const here = map_space(g->a, s);
    double *const r = scratch->vector[opposite(s)];
    double *const dz = scratch->vector[s];
    double change = 0;
    for (int64_t i = 0; i < g->null[s]->count; i++) {
        double *const z = g->null[s]->vector[i];
        inverse_residual(g, s, NULL, NULL, z, r);
        (void)inverse_apply(g, s, r, dz, (accuracy){polish_tolerance, z});
        *defect = fmax(*defect, vector_norm(map_space(g->a, opposite(s)), r));
        vector_sum(here, z, 1, z, 1, dz);
        change = fmax(change, vector_norm(here, dz));
    }
    if (change * change > DBL_EPSILON) /* each dz is normal to every z */
        subspace_restore(g->null[s], here);
    return change;
}

double inverse_polish(const pseudoinverse *g, int least_sweeps)
{
    SCOPED_ARENA(memory, g->a->range.work);
    direction scratch;
    double defect = 0;
    double previous = INFINITY;
    if (!direction_new(&scratch, g->a, &memory))
        return INFINITY;
    for (int sweep = 1; sweep <= MOST_SWEEPS; sweep++) {
        defect = 0;
        double change = polish_side(g, RIGHT, &scratch, &defect);
        if (g->null[LEFT] != g->null[RIGHT])
            change = fmax(change, polish_side(g, LEFT, &scratch, &defect));
        if (sweep >= least_sweeps && (is_refined(change, previous, 1) || !(change < previous)))
            break;
        previous = change;
    }
    return defect;
}
