/* Steps 1 and 2 of the search in search.c: the vectors that are plainly null. */
#include "pinv/search.h"
#include "pinv/sizes.h"

enum { MOST_COUNTED = 24 }; /* null vectors that no basis needs, but that give the nullity */

/* A back end that assumes range symmetry is held to it. Without A', z' A v for a random v has the
 * size of A' z. */
static void test_range_symmetry(search *s)
{
    linear_map *const a = s->p->view->a;
    if (!s->p->backend.assumes_range_symmetry || map_is_symmetric(a))
        return;
    double *const z = s->at[LEFT];
    vector_multiply(&a->domain, z, s->at[RIGHT], s->g->scaling.diagonal[RIGHT]);
    (void)vector_normalize(&a->domain, z);
    s->seed++;
    if (!a->has_transpose)
        probe_product(a, RIGHT, NULL, s->seed, s->scratch);
    const double defect = a->has_transpose ? map_product_norm(a, LEFT, z, s->scratch[RIGHT])
                                           : 2 * fabs(vector_dot(&a->range, z, s->scratch[LEFT]));
    s->p->known.null_defect = fmax(s->p->known.null_defect, defect);
    if (defect > 0 && structure_by(defect / a->norm) == RSMAR_NOT_RANGE_SYMMETRIC)
        s->obstacle = NOT_RANGE_SYMMETRIC;
}

/* Adds the null vector that the probe has found to the basis. */
static void keep(search *s, side here)
{
    (void)subspace_add(null_basis(s->g, here), map_space(s->g->a, here), &s->p->memory,
                       s->at[here]);
    note_dropped(s, s->size);
    s->p->known.null_defect = fmax(s->p->known.null_defect, s->size.own * s->p->view->a_norm);
    if (here == RIGHT)
        test_range_symmetry(s);
}

/* Tests a vector of A itself, or the constants for NULL. Only one that is nearly null is refined.
 */
static void try_vector(search *s, side here, const double *given, double level)
{
    const space *const vectors = map_space(s->g->a, here);
    double *const z = s->at[here];
    for (int64_t i = 0; i < vectors->n; i++)
        z[i] = given ? given[i] : 1;
    vector_divide(vectors, z, z, s->g->scaling.diagonal[here]);
    const double length = vector_norm_any_scale(vectors, z);
    vector_scale(vectors, z, moderating_scale(length));
    if (length > 0 && measure_vector(s, here).equilibrated <= level &&
        project_on_null_space(s, here)) {
        s->is_exact &= !given;
        keep(s, here);
    }
}

void try_likely_vectors(search *s, side here)
{
    const rsmar_options *const o = s->p->view->options;
    const double *const given = here == RIGHT ? o->null_space : o->left_null_space;
    const int64_t count = here == RIGHT ? o->null_count : o->left_null_count;
    const int64_t n = map_space(s->g->a, here)->n;
    if (!has_own_basis(s, here))
        return;
    for (int64_t i = 0; i < count && goes_on(s); i++)
        try_vector(s, here, given + i * n, given_null_level);
    if (goes_on(s))
        try_vector(s, here, NULL, representable_level);
}

/* The mean square length of a probe's null part is the number of null vectors that are left. An
 * oblique projection lengthens it, and so does a preconditioner that the user gives. */
bool find_one(search *s, side here)
{
    enum { FEW = 2 };
    const linear_map *const a = s->g->a;
    const bool is_oblique = !s->p->view->rows[RIGHT] || (map_is_square(a) && !map_is_symmetric(a));
    const int64_t found = null_basis(s->g, here)->count;
    draw_vector(s, here);
    if (!project_on_null_space(s, here))
        return false;
    const double left = fmin(s->length * s->length, (double)map_space(a, here)->global_n);
    const bool is_far_too_many =
        found >= FEW &&
        left > (double)(is_oblique ? 4 * (s->room + MOST_COUNTED) : 2 * s->room + FEW);
    s->p->known.likely_nullity = (double)found + (found >= FEW ? left : 1);
    if (here == s->first && (s->room-- == 0 || is_far_too_many)) {
        s->obstacle = LARGE_NULLITY;
        return false;
    }
    s->is_exact = false;
    keep(s, here);
    return goes_on(s);
}

/* A square matrix has as many null vectors on one side as on the other, often the same ones. */
void match_sides(search *s)
{
    const space *const vectors = &s->g->a->range;
    const subspace *const right = null_basis(s->g, RIGHT);
    const subspace *const left = null_basis(s->g, LEFT);
    if (!has_own_basis(s, LEFT) || s->first == LEFT)
        return;
    for (int64_t i = left->count; i < right->count && left->count < right->count; i++) {
        double *const w = s->at[LEFT];
        vector_multiply(vectors, w, column_of(vectors, right->vectors, i),
                        s->g->scaling.diagonal[RIGHT]);
        vector_divide(vectors, w, w, s->g->scaling.diagonal[LEFT]);
        s->is_exact = false;
        if (project_on_null_space(s, LEFT))
            keep(s, LEFT);
    }
    while (left->count < right->count && find_one(s, LEFT))
        continue;
    while (right->count < left->count && find_one(s, RIGHT))
        continue;
    if (goes_on(s) && left->count != right->count)
        s->obstacle = STALLED;
}

/* The probe's null part is a mixture of all that the back end drops, in which one singular value
 * above the rest could hide. A step of the power method brings it out. */
static void measure_implicit(search *s)
{
    const side other = opposite(s->first);
    note_dropped(s, s->size);
    if (s->first == RIGHT)
        test_range_symmetry(s);
    if (s->size.equilibrated <= representable_level || !goes_on(s))
        return;
    (void)measure_vector(s, s->first);
    vector_scale(map_space(s->g->a, other), s->at[other], 1 / s->size.equilibrated);
    if (project_on_null_space(s, other))
        note_dropped(s, s->size);
}

void probe_implicit(search *s)
{
    const space *const vectors = map_space(s->g->a, s->first);
    double *const start = s->smallest.vector[s->first];
    for (bool is_null = true; is_null && goes_on(s);) {
        draw_vector(s, s->first);
        vector_copy(vectors, start, s->at[s->first]);
        is_null = project_on_null_space(s, s->first);
        if (is_null && (!s->p->backend.is_direct || s->length * s->length > MOST_COUNTED ||
                        null_basis(s->g, s->first)->count == MOST_COUNTED)) {
            vector_sum(vectors, start, 1, start, -1, s->at[s->first]);
            s->has_start = true;
            measure_implicit(s);
            return;
        }
        if (is_null)
            keep(s, s->first);
    }
    const int64_t count = null_basis(s->g, s->first)->count;
    s->g->is_implicit[s->first] = false;
    if (map_is_square(s->g->a) && null_basis(s->g, LEFT)->count == count)
        s->g->is_implicit[LEFT] = false;
}
