/* The stages of the analysis, and what follows from its bases. */
#include "pinv/search.h"
#include "pinv/sizes.h"

/* By the angle between a random null vector of A and the null space of A'. */
static rsmar_structure find_structure(const pipeline *p, budget *steps)
{
    SCOPED_ARENA(memory, p->memory.work);
    const space *const s = &p->view->a->domain;
    const linear_map *const a = p->view->a;
    double *z[2];
    if (!map_is_square(a) || map_is_symmetric(a))
        return map_is_square(a) ? RSMAR_SYMMETRIC : RSMAR_NOT_RANGE_SYMMETRIC;
    /* The search has tested an assumption of range symmetry. */
    if (p->known.spectrum.nullity == 0 || p->backend.assumes_range_symmetry)
        return RSMAR_RANGE_SYMMETRIC;
    if (!vectors_new(s, &memory, z, 2))
        return RSMAR_STRUCTURE_UNKNOWN;
    vector_randomize(s, z[0], 1);
    if (inverse_null_part(&p->known.inverse, RIGHT, 1, z[0], later_probe_tolerance, steps))
        return RSMAR_STRUCTURE_UNKNOWN;
    (void)vector_normalize(s, z[0]);
    vector_copy(s, z[1], z[0]);
    if (inverse_null_part(&p->known.inverse, LEFT, 1, z[1], probe_tolerance, steps))
        return RSMAR_STRUCTURE_UNKNOWN;
    vector_sum(s, z[0], 1, z[0], -1, z[1]);
    const double angle = vector_norm(s, z[0]);
    /* Rounding A turns its null spaces by as much as this (Wedin 1972). */
    const double turn = sampled_margin * DBL_EPSILON / p->known.least_equilibrated;
    if (angle <= asymmetry_level || !(angle <= turn))
        return structure_by(angle);
    return is_acceptable(angle) ? RSMAR_RANGE_SYMMETRIC : RSMAR_STRUCTURE_UNKNOWN;
}

static int64_t count_nullity(const pseudoinverse *g)
{
    const side s = map_short_side(g->a);
    const int64_t more_columns = greatest(g->a->domain.global_n - g->a->range.global_n, 0);
    return g->is_implicit[s] ? -1 : null_basis(g, s)->count + more_columns;
}

void analyse(pipeline *p, budget *steps)
{
    analysis *const known = &p->known;
    known->allowance = steps->allowance;
    known->obstacle = NO_OBSTACLE;
    known->spectrum = unknown_spectrum(p->view->a->structure);
    known->null_defect = known->likely_nullity = 0;
    known->entries = UNTESTED;
    known->obstacle = find_null_spaces(p, steps);
    if (known->working == &known->scaled && !failed(p->memory.work)) {
        const outcome stop = unscale_inverse(p, steps);
        if (!known->obstacle)
            known->obstacle = stop ? stop : find_least_singular_value(p, steps);
    }
    if (!known->obstacle && !failed(p->memory.work)) {
        known->spectrum.nullity = count_nullity(&known->inverse);
        known->spectrum.structure = find_structure(p, steps);
    }
    known->longest_solve = steps->longest;
    known->obstacle = failed(p->memory.work) ? FAULT : known->obstacle;
}

/* A skew-symmetric matrix of odd order is singular however its entries were rounded. */
static bool is_singular_by_skewness(linear_map *a, int64_t nullity)
{
    SCOPED_ARENA(memory, a->range.work);
    double *v[3];
    if (nullity != 1 || !map_is_square(a) || !vectors_new(&a->range, &memory, v, 3))
        return false;
    probe_product(a, RIGHT, NULL, 1, v);
    map_apply_from(a, LEFT, v[0], v[2]);
    vector_sum(&a->range, v[2], 1, v[2], 1, v[1]);
    return vector_norm(&a->range, v[2]) <= rounding_level * vector_norm(&a->range, v[1]);
}

/* The part of A z outside the range is of second order in the error of a null vector z, and
 * rounding the entries would make it far larger. A square matrix of full rank is given the benefit
 * of the doubt. */
static bool test_exactness(pipeline *p, budget *steps)
{
    SCOPED_ARENA(memory, p->memory.work);
    pseudoinverse *const g = p->known.working;
    const side shorter = map_short_side(p->view->a);
    const space *const there = map_space(g->a, opposite(shorter));
    const subspace *const basis = null_basis(g, shorter);
    double *a_z = NULL;
    bool is_exact = p->view->rows[RIGHT] && !g->is_implicit[shorter] &&
                    basis->count == null_basis(&p->known.inverse, shorter)->count &&
                    (basis->count > 0 || map_is_square(p->view->a)) &&
                    !is_singular_by_skewness(p->view->a, basis->count) &&
                    vectors_new(there, &memory, &a_z, 1);
    if (is_exact && g == &p->known.inverse && !(p->backend.is_direct && p->known.has_exact_bases))
        (void)refine_bases(g, 1, FEW_SWEEPS, steps);
    for (int64_t i = 0; i < basis->count && is_exact; i++) {
        inverse_residual(g, shorter, 1, NULL, NULL,
                         column_of(map_space(g->a, shorter), basis->vectors, i), a_z);
        is_exact = !inverse_null_part(g, opposite(shorter), 1, a_z, probe_tolerance, steps) &&
                   vector_norm(there, a_z) <= exact_null_level * g->a->norm;
    }
    return is_exact;
}

bool has_exact_entries(pipeline *p, budget *steps)
{
    if (p->known.entries == UNTESTED)
        p->known.entries = test_exactness(p, steps) ? EXACT : ROUNDED;
    return p->known.entries == EXACT;
}
