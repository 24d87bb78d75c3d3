/* From a pseudoinverse of the equilibrated matrix R A C to one of A.
 *
 * C G R solves consistent systems with A, and the null spaces of A and A' are C and R times those
 * of R A C. Projecting along these, orthogonally in the user's units, gives A^+. */
#include "sparse/piece.h"

bool scale_piece(piece *p, bool keeps_units)
{
    struct route_state *const r = &p->route;
    if (!equilibrate(&p->a, &p->map, &r->memory, &r->units))
        return false;
    if (keeps_units)
        level_units(&p->a, &r->units);
    r->scratch[RIGHT] = vector_new(&p->map.domain, &r->memory);
    r->scratch[LEFT] = vector_new(&p->map.range, &r->memory);
    if (!sparse_scaled(&p->a, r->units.scale, &r->memory, &r->scaled))
        return false;
    sparse_map(&r->scaled, p->setting->work, &r->scaled_map);
    r->scaled_inverse = (pseudoinverse){&r->scaled_map,
                                        {&r->scaled.rows[RIGHT], &r->scaled.rows[LEFT]},
                                        {&r->scaled_null[RIGHT], &r->scaled_null[LEFT]},
                                        p};
    return true;
}

/* A^-1 has the term C z w' R / sigma. */
smallness smallness_in(const piece *p, const double *right, const double *left, double sigma)
{
    const struct route_state *const r = &p->route;
    const double stretch = units_weight(&r->units, &p->map, RIGHT, right, r->scratch[RIGHT]) *
                           units_weight(&r->units, &p->map, LEFT, left, r->scratch[LEFT]);
    return (smallness){sigma / stretch / p->setting->a_norm, sigma / r->scaled_map.norm};
}

bool is_exactly_singular(piece *p)
{
    const pseudoinverse *const g = &p->route.scaled_inverse;
    double *const a_z = p->route.scratch[LEFT];
    bool is_exact = map_is_square(&p->map);
    for (int64_t i = 0; i < g->null[RIGHT]->count && is_exact; i++) {
        inverse_residual(g, RIGHT, NULL, NULL, g->null[RIGHT]->vector[i], a_z);
        for (int64_t j = 0; j < g->null[LEFT]->count && is_exact; j++)
            is_exact = is_exactly_null(vector_dot(&p->map.range, g->null[LEFT]->vector[j], a_z));
    }
    return is_exact;
}

/* Polishing leaves dust where a null vector is zero, and units may magnify it. It is swept off if
 * what remains is null row by row, so that no entry which is truly tiny is lost. */
static void sweep_dust(const piece *p, side s, double *z)
{
    const struct route_state *const r = &p->route;
    const rsmar_csr *const a = &r->scaled.rows[s];
    double *const swept = r->scratch[s];
    for (int64_t j = 0; j < a->columns; j++)
        swept[j] = is_exactly_null(z[j]) ? 0 : z[j];
    for (int64_t i = 0; i < a->rows; i++) {
        double absolute = 0;
        const double sum = row_product(a, i, swept, &absolute);
        if (absolute > 0 && !is_null_to_rounding(fabs(sum) / absolute))
            return;
    }
    vector_copy(map_space(&p->map, s), z, swept);
}

/* Gram-Schmidt that takes the longest vector first keeps small entries accurate beside large. */
static bool unscale_null_space(piece *p, side s)
{
    struct route_state *const r = &p->route;
    SCOPED_ARENA(memory, p->setting->work);
    const space *const here = map_space(&p->map, s);
    const subspace *const scaled = r->scaled_inverse.null[s];
    int64_t left = scaled->count;
    double **const v = arena_reserve(&memory, left, sizeof *v);
    if (!all_well(memory.work) || !vectors_new(here, &memory, v, (int)left))
        return false;
    for (int64_t i = 0; i < left && r->units.is_graded; i++)
        sweep_dust(p, s, scaled->vector[i]);
    for (int64_t i = 0; i < left; i++)
        vector_multiply(here, v[i], scaled->vector[i], r->units.scale[s]);
    while (left > 0) {
        double longest = 0;
        for (int64_t i = 0; i < left && r->units.is_graded; i++) {
            const double length = vector_norm(here, v[i]);
            if (length > longest)
                vector_swap(&v[i], &v[0]);
            longest = fmax(longest, length);
        }
        if (subspace_add(&r->null[s], here, &r->memory, v[0]) == 0)
            return false;
        v[0] = v[--left];
        const subspace newest = {1, 1, r->null[s].vector + r->null[s].count - 1};
        for (int64_t i = 0; i < left && r->units.is_graded; i++)
            subspace_remove(&newest, here, v[i], NULL);
    }
    return true;
}

static bool solve_unscaled(void *context, side of_x, const double *b, double *x, accuracy wanted)
{
    piece *const p = context;
    const struct route_state *const r = &p->route;
    const side from = opposite(of_x);
    vector_copy(map_space(&p->map, from), r->scratch[from], b);
    if (r->units.is_graded) /* what a first projection left of b may be large in the small rows */
        inverse_project(&r->inverse, from, r->scratch[from], NULL);
    vector_multiply(map_space(&p->map, from), r->scratch[from], r->scratch[from],
                    r->units.scale[from]);
    const bool solved = inverse_apply(&r->scaled_inverse, of_x, r->scratch[from], x, wanted);
    vector_multiply(map_space(&p->map, of_x), x, x, r->units.scale[of_x]);
    if (r->units.is_graded) /* x may be nearly all null, and one projection would leave rounding */
        inverse_project(&r->inverse, of_x, x, NULL);
    return solved;
}

bool unscale_inverse(piece *p)
{
    struct route_state *const r = &p->route;
    const bool is_shared = r->scaled_inverse.null[LEFT] == r->scaled_inverse.null[RIGHT];
    r->inverse = (pseudoinverse){&p->map,
                                 {&p->a.rows[RIGHT], &p->a.rows[LEFT]},
                                 {&r->null[RIGHT], &r->null[is_shared ? RIGHT : LEFT]},
                                 p,
                                 solve_unscaled};
    r->findings.nullity = r->scaled_null[RIGHT].count;
    return unscale_null_space(p, RIGHT) && (is_shared || unscale_null_space(p, LEFT));
}
