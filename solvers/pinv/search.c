/* Finds the two singular values between which the rank rule cuts: the largest that is dropped, and
 * the least that is kept.
 *
 * 1. Likely null vectors are tested: the user's, and the constants.
 * 2. Random probes find the others, until one vanishes. Where the back end takes off the null space
 *    by itself, one probe shows how large the singular values are that it takes off.
 * 3. Inverse iteration with A^+ then finds the least singular value that is left. While that may be
 *    null, its vectors join the bases.
 * 4. The rank rule decides among those, and the ones that it keeps leave the bases again.
 *
 * A back end that has the whole SVD starts at 4. This is the shape of spqr_rank (Foster and Davis
 * 2013), in which one subspace iteration serves every driver. */
#include "pinv/search.h"

#include "core/thresholds.h"
#include "pinv/probe.h"

enum {
    MOST_CANDIDATES = 48, /* a spectrum with no gap among so many is kept */
    MOST_COUNTED = 24,    /* null vectors that no basis needs, but that give the nullity */
    MOST_INVERSE_STEPS = 60,
    SMALL_ORDER = 500 /* up to which one more step costs little */
};

typedef struct {
    probe s;
    side first;             /* the shorter side, which has the fewer null vectors */
    int64_t room;           /* for more of them */
    singular_value dropped; /* the largest */
    bool is_exact;          /* every vector so far is null as it came */
    triplet smallest;
    bool has_start; /* smallest.vector[first] is a random vector of the range */
} search;

static bool goes_on(const search *h)
{
    return !h->s.obstacle && !failed(h->s.g->a->range.work);
}

static void note_dropped(search *h, singular_value size)
{
    h->dropped = (singular_value){fmax(h->dropped.own, size.own),
                                  fmax(h->dropped.equilibrated, size.equilibrated)};
}

/* A back end that assumes range symmetry is held to it. Without A', z' A v for a random v has the
 * size of A' z. */
static void test_range_symmetry(search *h)
{
    probe *const s = &h->s;
    linear_map *const a = s->p->a;
    double *const *const v = s->scratch.vector;
    if (!s->p->backend.assumes_range_symmetry || map_is_symmetric(a))
        return;
    double *const z = s->at.vector[LEFT];
    vector_multiply(&a->domain, z, s->z, s->g->scaling.diagonal[RIGHT]);
    (void)vector_normalize(&a->domain, z);
    vector_randomize(&a->domain, v[RIGHT], ++s->seed);
    map_apply_from(a, map_has_transpose(a) ? LEFT : RIGHT, map_has_transpose(a) ? z : v[RIGHT],
                   v[LEFT]);
    const double defect = map_has_transpose(a) ? vector_norm(&a->range, v[LEFT])
                                               : 2 * fabs(vector_dot(&a->range, z, v[LEFT]));
    s->p->null_defect = fmax(s->p->null_defect, defect);
    if (defect > 0 && structure_by(defect / a->norm) == RSMAR_NOT_RANGE_SYMMETRIC)
        s->obstacle = RSMAR_STOP_NOT_RANGE_SYMMETRIC;
}

/* Adds the null vector that the probe has found to the basis. */
static void keep(search *h, side here)
{
    probe *const s = &h->s;
    (void)subspace_add(null_basis(s->g, here), map_space(s->g->a, here), &s->p->memory, s->z);
    note_dropped(h, s->size);
    s->p->null_defect = fmax(s->p->null_defect, s->size.own * s->p->a_norm);
    if (here == RIGHT)
        test_range_symmetry(h);
}

/* Tests a vector of A itself, or the constants for NULL. Only one that is nearly null is refined.
 */
static void try_vector(search *h, side here, const double *given, double level)
{
    probe *const s = &h->s;
    const space *const vectors = map_space(s->g->a, here);
    double *const z = s->at.vector[here];
    for (int64_t i = 0; i < vectors->n; i++)
        z[i] = given ? given[i] : 1;
    vector_divide(vectors, z, z, s->g->scaling.diagonal[here]);
    const double length = vector_norm_any_scale(vectors, z);
    vector_scale(vectors, z, moderating_scale(length));
    if (length > 0 && measure_vector(s, here).equilibrated <= level &&
        project_on_null_space(s, here)) {
        h->is_exact &= !given;
        keep(h, here);
    }
}

static bool has_own_basis(const search *h, side here)
{
    return here == h->first || (map_is_square(h->s.g->a) && !map_is_symmetric(h->s.g->a));
}

static void try_likely_vectors(search *h, side here)
{
    const rsmar_options *const o = h->s.p->options;
    const double *const given = here == RIGHT ? o->null_space : o->left_null_space;
    const int64_t count = here == RIGHT ? o->null_count : o->left_null_count;
    const int64_t n = map_space(h->s.g->a, here)->n;
    if (!has_own_basis(h, here))
        return;
    for (int64_t i = 0; i < count && goes_on(h); i++)
        try_vector(h, here, given + i * n, given_null_level);
    if (goes_on(h))
        try_vector(h, here, NULL, representable_level);
}

/* The mean square length of a probe's null part is the nullity. A preconditioner projects
 * obliquely, which may lengthen the first few. */
static double likely_nullity(const probe *s)
{
    return s->length * s->length;
}

/* Returns false once a probe vanishes. */
static bool find_one(search *h, side here)
{
    enum { FEW = 2, MARGIN = 4 };
    probe *const s = &h->s;
    draw_vector(s, here, ++s->seed);
    if (!project_on_null_space(s, here))
        return false;
    const bool is_far_too_many = null_basis(s->g, here)->count >= FEW &&
                                 likely_nullity(s) > (double)(MARGIN * (h->room + MOST_COUNTED));
    if (here == h->first && (h->room-- == 0 || is_far_too_many)) {
        s->obstacle = STOP_NULLITY;
        return false;
    }
    h->is_exact = false;
    keep(h, here);
    return goes_on(h);
}

/* A square matrix has as many null vectors on one side as on the other, often the same ones. */
static void match_sides(search *h)
{
    probe *const s = &h->s;
    const space *const vectors = &s->g->a->range;
    const subspace *const right = null_basis(s->g, RIGHT);
    const subspace *const left = null_basis(s->g, LEFT);
    if (!has_own_basis(h, LEFT) || h->first == LEFT)
        return;
    for (int64_t i = left->count; i < right->count && left->count < right->count; i++) {
        double *const w = s->at.vector[LEFT];
        vector_multiply(vectors, w, column_of(vectors, right->vectors, i),
                        s->g->scaling.diagonal[RIGHT]);
        vector_divide(vectors, w, w, s->g->scaling.diagonal[LEFT]);
        h->is_exact = false;
        if (project_on_null_space(s, LEFT))
            keep(h, LEFT);
    }
    while (left->count < right->count && find_one(h, LEFT))
        continue;
    while (right->count < left->count && find_one(h, RIGHT))
        continue;
    if (goes_on(h) && left->count != right->count)
        s->obstacle = s->p->backend.if_unfit;
}

/* The probe's null part is a mixture of all that the back end drops, in which one singular value
 * above the rest could hide. A step of the power method brings it out. */
static void measure_implicit(search *h)
{
    probe *const s = &h->s;
    const side other = opposite(h->first);
    note_dropped(h, s->size);
    if (h->first == RIGHT)
        test_range_symmetry(h);
    if (s->size.equilibrated <= representable_level || !goes_on(h))
        return;
    (void)measure_vector(s, h->first);
    vector_scale(map_space(s->g->a, other), s->at.vector[other], 1 / s->size.equilibrated);
    if (project_on_null_space(s, other))
        note_dropped(h, s->size);
}

/* For a back end that needs no basis. */
static void probe_implicit(search *h)
{
    probe *const s = &h->s;
    const space *const vectors = map_space(s->g->a, h->first);
    double *const start = h->smallest.vector[h->first];
    for (bool is_null = true; is_null && goes_on(h);) {
        draw_vector(s, h->first, ++s->seed);
        vector_copy(vectors, start, s->at.vector[h->first]);
        is_null = project_on_null_space(s, h->first);
        if (is_null && (!s->p->backend.is_direct || likely_nullity(s) > MOST_COUNTED ||
                        null_basis(s->g, h->first)->count == MOST_COUNTED)) {
            vector_sum(vectors, start, 1, start, -1, s->z);
            h->has_start = true;
            measure_implicit(h);
            return;
        }
        if (is_null)
            keep(h, h->first);
    }
    const int64_t count = null_basis(s->g, h->first)->count;
    s->g->is_implicit[h->first] = false;
    if (map_is_square(s->g->a) && null_basis(s->g, LEFT)->count == count)
        s->g->is_implicit[LEFT] = false;
}

/* The first step of inverse iteration, from a random vector with entries of about 1. Returns the
 * side that it has come to; *is_solved says whether it did solve for nearly every entry. */
static side start_inverse_iteration(search *h, bool *is_solved)
{
    probe *const s = &h->s;
    triplet *const t = &h->smallest;
    const side from = s->g->is_implicit[LEFT] || s->g->is_implicit[RIGHT] ? h->first : LEFT;
    const side to = opposite(from);
    const space *const vectors = map_space(s->g->a, from);
    const double tolerance = missing_chance / sqrt((double)vectors->global_n);
    if (!h->has_start)
        vector_randomize(vectors, t->vector[from], ++s->seed);
    h->has_start = false;
    const rsmar_stop stop = inverse_step(s->g, t, to, tolerance);
    if (!is_solved) {
        s->obstacle = stop;
        return to;
    }
    map_apply_from(s->g->a, to, t->vector[to], s->at.vector[from]);
    vector_sum(vectors, s->at.vector[from], 1 / t->sigma, s->at.vector[from], -1, t->vector[from]);
    inverse_project(s->g, from, 1, s->at.vector[from], NULL);
    *is_solved = !stop && vector_norm(vectors, s->at.vector[from]) <= 2 * tolerance;
    s->obstacle = stop == s->p->backend.if_unfit ? (rsmar_stop)0 : stop;
    return to;
}

/* Goes on from a first step that has come to side `at`. That step has shown 1 / ||A^+|| in the
 * Frobenius norm, which is a bound from below. Only a value near a threshold must be sharp. */
static singular_value find_smallest(search *h, side at)
{
    const double settled = 0.8, sharp = 1 - 1e-4, near = 4;
    probe *const s = &h->s;
    /* A back end that cuts at the user's tolerance has left nothing below it. */
    const bool may_drop =
        s->tolerance == 0 || !s->p->backend.is_orthogonal[h->first] || s->g != s->p->working;
    triplet *const t = &h->smallest;
    const double lower = t->sigma / sqrt((double)map_space(s->g->a, opposite(at))->global_n);
    const bool is_costly = !s->p->backend.is_direct && s->g->a->domain.global_n > SMALL_ORDER;
    singular_value size = triplet_size(s, t);
    bool is_near = s->tolerance > DBL_MIN;
    for (int step = 0; step < MOST_INVERSE_STEPS && isfinite(t->sigma) && goes_on(h); step++) {
        const double before = t->sigma;
        at = opposite(at);
        s->obstacle =
            inverse_step(s->g, t, at, is_near ? correction_tolerance : estimate_tolerance);
        size = triplet_size(s, t);
        is_near =
            may_drop &&
            may_be_null((singular_value){size.own / near, size.equilibrated / near}, s->tolerance);
        if (t->sigma > before) /* A stands in for an A' that is not given */
            size = (singular_value){size.own * before / t->sigma,
                                    size.equilibrated * before / t->sigma};
        t->sigma = fmin(t->sigma, before);
        if ((step > 0 && !(t->sigma < (is_near ? sharp : settled) * before)) ||
            (!is_near && is_costly && t->sigma < near * lower))
            break;
    }
    return size;
}

static bool takes_candidate_on(const search *h, side here)
{
    return has_own_basis(h, here) ||
           (h->s.g->is_implicit[h->first] && !map_is_symmetric(h->s.g->a));
}

static void add_candidate(search *h)
{
    pseudoinverse *const g = h->s.g;
    for (side here = RIGHT; here <= LEFT; here++)
        if (takes_candidate_on(h, here) &&
            subspace_add(null_basis(g, here), map_space(g->a, here), &h->s.p->memory,
                         h->smallest.vector[here]) == 0)
            h->s.obstacle = h->s.p->backend.if_unfit;
    h->is_exact = false;
}

/* A shift hides how small the candidates are until they are refined. */
static void measure_candidates(search *h, singular_value *candidates, int64_t count)
{
    probe *const s = &h->s;
    const space *const vectors = map_space(s->g->a, h->first);
    const subspace *const basis = null_basis(s->g, h->first);
    s->p->null_defect = refine_bases(s->g, 1, MANY_SWEEPS);
    for (int64_t i = 0; i < count && goes_on(h); i++) {
        vector_copy(vectors, s->at.vector[h->first],
                    column_of(vectors, basis->vectors, basis->count - count + i));
        candidates[i] = measure_vector(s, h->first);
    }
}

/* Steps 3 and 4. Returns the least singular value that is kept. */
static singular_value cut_spectrum(search *h, side at)
{
    probe *const s = &h->s;
    SCOPED_ARENA(memory, s->g->a->range.work);
    const int64_t most = s->tolerance > DBL_MIN ? greatest(h->room, 0) : MOST_CANDIDATES;
    singular_value *const found = arena_zeros(&memory, most + 1, sizeof *found);
    const int64_t n = map_space(s->g->a, h->first)->global_n;
    int64_t count = 0;
    for (; all_well(memory.work) && goes_on(h); count++) {
        found[count] = null_basis(s->g, h->first)->count < n ? find_smallest(h, at)
                                                             : (singular_value){INFINITY, INFINITY};
        if (!may_be_null(found[count], s->tolerance) || count == most || !goes_on(h))
            break;
        add_candidate(h);
        at = start_inverse_iteration(h, NULL);
    }
    if (!goes_on(h))
        return (singular_value){INFINITY, INFINITY};
    if (count > 0)
        measure_candidates(h, found, count);
    const int64_t nullity =
        count_null(found, count + 1, n - null_basis(s->g, h->first)->count + count, s->tolerance);
    if (nullity == most && may_be_null(found[most], s->tolerance))
        s->obstacle = STOP_NULLITY;
    for (int64_t i = 0; i < nullity; i++)
        note_dropped(h, found[i]);
    for (side here = RIGHT; here <= LEFT; here++)
        null_basis(s->g, here)->count -= takes_candidate_on(h, here) ? count - nullity : 0;
    return found[nullity];
}

/* Steps 1 to 4. A solve with a random right-hand side converges only if the bases are complete, so
 * after step 1 the first step of inverse iteration may spare step 2. */
static singular_value search_with_solves(search *h)
{
    probe *const s = &h->s;
    bool is_complete = false;
    side at = RIGHT;
    for (side here = RIGHT; here <= LEFT; here++)
        try_likely_vectors(h, here);
    if (s->g->is_implicit[h->first]) {
        probe_implicit(h);
    } else {
        match_sides(h);
        if (goes_on(h) && null_basis(s->g, h->first)->count > 0 && !s->p->is_graded)
            at = start_inverse_iteration(h, &is_complete);
        while (!is_complete && goes_on(h) && find_one(h, h->first))
            continue;
        match_sides(h);
    }
    if (goes_on(h) && s->p->backend.is_direct && !h->is_exact)
        s->p->null_defect = refine_bases(s->g, is_identity(&s->g->scaling) ? 1 : 2, MANY_SWEEPS);
    if (goes_on(h) && !is_complete)
        at = start_inverse_iteration(h, NULL);
    s->p->has_exact_bases = true;
    return cut_spectrum(h, at);
}

static singular_value size_in_svd(const search *h, const full_svd *svd, int64_t index)
{
    const linear_map *const a = h->s.g->a;
    if (index < 0)
        return (singular_value){INFINITY, INFINITY};
    return triplet_size(&h->s, &(triplet){{column_of(&a->domain, svd->vectors[RIGHT], index),
                                           column_of(&a->range, svd->vectors[LEFT], index)},
                                          svd->sigma[index]});
}

/* Step 4, on the whole spectrum. */
static singular_value read_svd(search *h, const full_svd *svd)
{
    probe *const s = &h->s;
    pipeline *const p = s->p;
    SCOPED_ARENA(memory, p->memory.work);
    singular_value *const ascending = arena_reserve(&memory, svd->count + 1, sizeof *ascending);
    int64_t count = 0;
    if (!all_well(memory.work))
        return (singular_value){INFINITY, INFINITY};
    do
        ascending[count] = size_in_svd(h, svd, svd->count - 1 - count);
    while (may_be_null(ascending[count++], s->tolerance));
    const int64_t nullity = count_null(ascending, count, svd->count, s->tolerance);
    const int64_t rank = svd->count - nullity;
    for (int64_t i = 0; i < nullity; i++)
        note_dropped(h, ascending[i]);
    for (side here = RIGHT; here <= LEFT; here++)
        if (has_own_basis(h, here))
            *null_basis(s->g, here) = (subspace){
                nullity, nullity, column_of(map_space(s->g->a, here), svd->vectors[here], rank)};
    if (!svd->truncate(p->backend.context, rank))
        s->obstacle = RSMAR_STOP_MEMORY_LIMIT;
    /* The SVD's vectors have errors of one size in every entry, which a scaling would magnify. */
    p->has_exact_bases = !is_identity(&s->g->scaling);
    if (p->has_exact_bases && goes_on(h))
        (void)refine_bases(s->g, 2, FEW_SWEEPS);
    return ascending[nullity];
}

static bool search_start(search *h, pipeline *p, pseudoinverse *g, double tolerance, arena *memory)
{
    *h = (search){.first = map_short_side(p->a), p->backend.most_null_vectors, .is_exact = true};
    return probe_start(&h->s, p, g, tolerance, memory) && triplet_new(&h->smallest, g->a, memory);
}

static rsmar_stop search_end(const search *h)
{
    return failed(h->s.g->a->range.work) ? RSMAR_STOP_NOT_FINITE : h->s.obstacle;
}

rsmar_stop find_null_spaces(pipeline *p)
{
    SCOPED_ARENA(memory, p->memory.work);
    pseudoinverse *const g = p->working;
    /* A rank tolerance is on the singular values of A itself, which the scaled matrix does not
     * have. */
    const double asked = p->options->rank_tolerance;
    const double tolerance = asked > 0 && g == &p->scaled ? DBL_MIN : asked;
    search h;
    for (side here = RIGHT; here <= LEFT; here++) {
        g->bases[here].count = 0;
        g->is_implicit[here] = p->backend.is_orthogonal[here];
    }
    p->null_defect = 0;
    if (!search_start(&h, p, g, tolerance, &memory))
        return RSMAR_STOP_NOT_FINITE;
    const singular_value kept =
        p->backend.svd ? read_svd(&h, p->backend.svd) : search_with_solves(&h);
    if (!goes_on(&h))
        return search_end(&h);
    note_cut(&p->spectrum, h.dropped, kept, tolerance);
    p->spectrum.least_kept = kept.own * p->a_norm;
    p->working_sigma = is_identity(&g->scaling) ? p->spectrum.least_kept : h.smallest.sigma;
    return search_end(&h);
}

rsmar_stop find_least_singular_value(pipeline *p)
{
    SCOPED_ARENA(memory, p->memory.work);
    const double tolerance = p->options->rank_tolerance;
    search h;
    if (isinf(p->spectrum.least_kept))
        return (rsmar_stop)0;
    if (!search_start(&h, p, &p->inverse, fmax(tolerance, DBL_MIN), &memory))
        return RSMAR_STOP_NOT_FINITE;
    h.s.is_own_only = true;
    const singular_value kept = cut_spectrum(&h, start_inverse_iteration(&h, NULL));
    if (tolerance > 0 && goes_on(&h))
        note_cut(&p->spectrum, h.dropped, kept, tolerance);
    p->spectrum.least_kept = kept.own * p->a_norm;
    return search_end(&h);
}
