/* The random probe, which finds null vectors with nothing but solves of consistent systems.
 *
 * If A d = A y, then y - d is a null vector. From a random y it vanishes only if no null vector is
 * left. What a solve misses of a small singular value stays in y - d too, and ||A (y - d)|| tells
 * the two apart (Avron, Druinsky and Toledo 2019). With the factors of A + tau I, the step
 * y -= G A y is inverse iteration. */
#include "pinv/search.h"

static double norm_times(const search *s, side here, const double *v, const double *diagonal)
{
    const space *const vectors = map_space(s->g->a, here);
    if (diagonal)
        vector_multiply(vectors, s->scratch[here], v, diagonal);
    return vector_norm_any_scale(vectors, diagonal ? s->scratch[here] : v);
}

static double equilibrated_length(const search *s, side here, const double *z)
{
    const space *const vectors = map_space(s->g->a, here);
    if (s->weight[here])
        vector_divide(vectors, s->scratch[here], z, s->weight[here]);
    return vector_norm(vectors, s->weight[here] ? s->scratch[here] : z);
}

/* The singular value for which z, on side `here`, and its product r with A stand. With
 * R A C z = sigma w, the inverse of A has the term C z (R w)' / sigma. */
static singular_value size_of(const search *s, side here, const double *z, const double *r)
{
    const side there = opposite(here);
    const scaling *const scaled = &s->g->scaling;
    const double r_norm = norm_times(s, there, r, NULL);
    if (r_norm == 0)
        return (singular_value){0, 0};
    const double stretch =
        scaled->diagonal[there] ? norm_times(s, there, r, scaled->diagonal[there]) / r_norm : 1;
    const double own = r_norm / norm_times(s, here, z, scaled->diagonal[here]) / stretch;
    if (s->is_own_only)
        return (singular_value){own / s->p->view->a_norm, INFINITY};
    const double weighted = s->weight[there] ? norm_times(s, there, r, s->weight[there]) : r_norm;
    return (singular_value){own / s->p->view->a_norm,
                            weighted / equilibrated_length(s, here, z) / s->p->equilibrated_norm};
}

singular_value triplet_size(const search *s, const triplet *t)
{
    if (isinf(t->sigma))
        return (singular_value){INFINITY, INFINITY};
    const singular_value unit = size_of(s, RIGHT, t->vector[RIGHT], t->vector[LEFT]);
    return (singular_value){t->sigma * unit.own, t->sigma * unit.equilibrated};
}

singular_value measure_vector(const search *s, side here)
{
    inverse_residual(s->g, here, 1, NULL, NULL, s->at[here], s->at[opposite(here)]);
    return size_of(s, here, s->at[here], s->at[opposite(here)]);
}

void draw_vector(search *s, side here)
{
    const space *const vectors = map_space(s->g->a, here);
    vector_randomize(vectors, s->at[here], ++s->seed);
    vector_multiply(vectors, s->at[here], s->at[here], s->weight[here]);
}

/* A correction dz that has no null part bounds the least singular value by ||r|| / ||dz||. An
 * iteration may meet one here that it would take for zero beside an inconsistent right-hand side.
 * In a Krylov space of A itself dz may drift along the null space, but then it stays in z. */
static void note_correction(search *s, side here, const double *dz, const double *r)
{
    const backend *const b = &s->p->backend;
    const space *const vectors = map_space(s->g->a, here);
    if (b->is_direct || !b->is_orthogonal[here] ||
        (b->assumes_range_symmetry &&
         vector_norm(vectors, dz) <= vector_norm(vectors, s->at[here])))
        return;
    const singular_value met = size_of(s, here, dz, r);
    if (met.own > 0 && met.own < s->least_met.own)
        s->least_met = met;
}

/* z -= A^+ A z. A solve that falls short has still done some good. */
static void take_off_range(search *s, side here, double tolerance)
{
    const space *const vectors = map_space(s->g->a, here);
    double *const z = s->at[here];
    double *const r = s->at[opposite(here)];
    const double rounding = DBL_EPSILON * s->g->a->norm * vector_norm(vectors, z) /
                            vector_norm(map_space(s->g->a, opposite(here)), r);
    const outcome stop =
        inverse_apply(s->g, (request){here, 1, r, s->scratch[here],
                                      fmax(tolerance, fmin(rounding, 0.01)), s->steps});
    vector_sum(vectors, z, 1, z, 1, s->scratch[here]);
    note_correction(s, here, s->scratch[here], r);
    s->obstacle = stop == STALLED ? NO_OBSTACLE : stop;
}

/* Where no null vector may be left, a first solve need only show that. */
static double tolerance_in_round(const search *s, side here, int round)
{
    if (s->g->is_implicit[here])
        return DBL_EPSILON;
    return round == 0 ? probe_tolerance : later_probe_tolerance;
}

bool project_on_null_space(search *s, side here)
{
    enum { MOST_ROUNDS = 24 };
    const space *const vectors = map_space(s->g->a, here);
    const double entry =
        equilibrated_length(s, here, s->at[here]) / sqrt((double)vectors->global_n);
    double before = INFINITY;
    for (int round = 0; !s->obstacle && !failed(vectors->work); round++) {
        inverse_project(s->g, here, 1, s->at[here], NULL);
        s->length = equilibrated_length(s, here, s->at[here]) / entry;
        if (!(s->length > missing_chance))
            return false;
        const double earlier = round > 0 ? s->size.equilibrated : (double)INFINITY;
        s->size = measure_vector(s, here);
        const double residual = s->size.equilibrated * s->length;
        const bool has_stalled = round == MOST_ROUNDS || !(residual < before / 2);
        const bool has_settled = s->size.equilibrated > earlier / 2; /* on a singular vector */
        if (s->size.equilibrated <= (has_settled ? rounding_level : representable_level) ||
            (has_stalled && may_be_null(s->size, s->tolerance)))
            return true;
        before = residual;
        if (has_stalled)
            s->obstacle = STALLED;
        else
            take_off_range(s, here, tolerance_in_round(s, here, round));
    }
    return false;
}
