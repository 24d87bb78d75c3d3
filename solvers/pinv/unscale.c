/* If G solves consistent systems with R A C, then C G R solves them with A; and the null spaces of
 * A and A' are C and R times those of R A C. Projecting along these, orthogonally as A stands,
 * gives A^+. */
#include "pinv/search.h"

static void scale_block(const pseudoinverse *g, side s, int64_t count, double *v, bool undoes)
{
    const space *const here = map_space(g->a, s);
    for (int64_t j = 0; j < count; j++)
        (undoes ? vector_divide : vector_multiply)(here, column_of(here, v, j),
                                                   column_of(here, v, j), g->scaling.diagonal[s]);
}

/* A projection leaves rounding errors that the scaling may magnify, so each is done once more. */
static outcome solve_unscaled(void *context, request q)
{
    const analysis *const known = context;
    const side from = opposite(q.of_x);
    inverse_project(&known->inverse, from, q.count, q.r, NULL);
    scale_block(&known->scaled, from, q.count, q.r, false);
    const outcome stop = inverse_apply(&known->scaled, q);
    scale_block(&known->scaled, from, q.count, q.r, true);
    scale_block(&known->scaled, q.of_x, q.count, q.x, false);
    inverse_project(&known->inverse, q.of_x, q.count, q.x, NULL);
    return stop;
}

/* Where a null vector is zero, refinement leaves entries near epsilon squared, which the scaling
 * may magnify. They are zeroed if what remains is null row by row, so that no true entry is lost.
 */
static void restore_zeros(const pseudoinverse *g, side s, double *z)
{
    const rsmar_csr *const a = g->rows[s];
    const double *const c = g->scaling.diagonal[s];
    double *const cleaned = g->scratch[s];
    for (int64_t j = 0; j < a->columns; j++)
        cleaned[j] = fabs(z[j]) <= exact_null_level * c[j] ? 0 : z[j];
    for (int64_t i = 0; i < a->rows; i++) {
        double sum = 0, absolute = 0;
        for (int64_t p = a->row_start[i]; p < a->row_start[i + 1]; p++) {
            sum += a->value[p] * cleaned[a->column[p]];
            absolute += fabs(a->value[p] * cleaned[a->column[p]]);
        }
        if (fabs(sum) > representable_level * absolute)
            return;
    }
    vector_copy(map_space(g->a, s), z, cleaned);
}

static double *longest_of(const space *here, double *block, int64_t count)
{
    double *longest = block;
    double most = 0;
    for (int64_t i = 0; i < count; i++) {
        const double length = vector_norm(here, column_of(here, block, i));
        longest = length > most ? column_of(here, block, i) : longest;
        most = fmax(most, length);
    }
    return longest;
}

/* Gram-Schmidt that takes the longest vector first keeps small entries accurate beside large ones.
 */
static bool unscale_basis(pipeline *p, side s)
{
    SCOPED_ARENA(memory, p->memory.work);
    const space *const here = map_space(p->view->a, s);
    const subspace *const scaled = null_basis(&p->known.scaled, s);
    subspace *const basis = null_basis(&p->known.inverse, s);
    const double *const c = p->known.scaled.scaling.diagonal[s];
    double *const v = block_new(here, &memory, scaled->count);
    basis->count = 0;
    if (!all_well(memory.work))
        return false;
    for (int64_t i = 0; i < scaled->count; i++) {
        vector_multiply(here, nth_vector(here, v, i), column_of(here, scaled->vectors, i), c);
        if (c && p->view->rows[s])
            restore_zeros(&p->known.scaled, s, nth_vector(here, v, i));
    }
    for (int64_t left = scaled->count; left > 0;) {
        double *const longest = longest_of(here, v, left);
        if (subspace_add(basis, here, &p->memory, longest) == 0)
            return false;
        vector_copy(here, longest, column_of(here, v, --left));
        const subspace newest = {1, 1, column_of(here, basis->vectors, basis->count - 1)};
        for (int64_t i = 0; i < left; i++)
            subspace_remove(&newest, here, 1, column_of(here, v, i), NULL);
    }
    return true;
}

static bool are_null(pipeline *p)
{
    double defect = 0;
    for (side s = RIGHT; s <= (map_is_symmetric(p->view->a) ? RIGHT : LEFT); s++)
        defect = fmax(defect, largest_defect(p->view->a, s, null_basis(&p->known.inverse, s),
                                             p->known.scaled.scratch[opposite(s)]));
    p->known.null_defect = fmax(p->known.null_defect, defect);
    return defect <=
           fmax(close_call * null_level, p->view->options->rank_tolerance) * p->view->a_norm;
}

outcome unscale_inverse(pipeline *p, budget *steps)
{
    p->known.inverse.context = &p->known;
    p->known.inverse.solve = solve_unscaled;
    for (side s = RIGHT; s <= LEFT; s++) {
        p->known.inverse.undoes_scaling[s] = p->known.scaled.scaling.diagonal[s];
        p->known.inverse.is_implicit[s] = p->known.scaled.is_implicit[s];
        if ((s == RIGHT || !map_is_symmetric(p->view->a)) && !unscale_basis(p, s))
            return STALLED;
    }
    if (p->known.obstacle || are_null(p))
        return NO_OBSTACLE;
    /* What was dropped is small in the scaled matrix, but not zero: A's own vectors differ. */
    (void)refine_bases(&p->known.inverse, 1, MANY_SWEEPS, steps);
    return are_null(p) ? NO_OBSTACLE : STALLED;
}
