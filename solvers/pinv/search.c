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
#include "pinv/null_search.h"

enum {
    MOST_CANDIDATES = 48, /* a spectrum with no gap among so many is kept */
    MOST_INVERSE_STEPS = 60,
    NEAR = 4,         /* the factor within which a singular value is as good as known */
    SMALL_ORDER = 500 /* up to which one more step costs little */
};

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
    const int64_t taken = s->p->steps.taken;
    const rsmar_stop stop = inverse_step(s->g, t, to, tolerance);
    h->start_steps = s->p->steps.taken - taken;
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

static bool is_near_null(const probe *s, singular_value size)
{
    return may_be_null((singular_value){size.own / NEAR, size.equilibrated / NEAR}, s->tolerance);
}

static bool has_costly_solves(const probe *s)
{
    return !s->p->backend.is_direct && s->g->a->domain.global_n > SMALL_ORDER;
}

/* Goes on from a first step that has come to side `at`. That step has shown 1 / ||A^+|| in the
 * Frobenius norm, which is a bound from below. Only a value near a threshold must be sharp. */
static singular_value iterate_inversely(search *h, side at)
{
    const double settled = 0.8, sharp = 1 - 1e-4;
    probe *const s = &h->s;
    /* A back end that cuts at the user's tolerance has left nothing below it. */
    const bool may_drop =
        s->tolerance == 0 || !s->p->backend.is_orthogonal[h->first] || s->g != s->p->working;
    triplet *const t = &h->smallest;
    const double lower = t->sigma / sqrt((double)map_space(s->g->a, opposite(at))->global_n);
    /* A start with little of the last singular vector dwells on the one before. */
    const int fewest_steps = s->g->a->domain.global_n <= SMALL_ORDER ? 4 : 2;
    singular_value size = triplet_size(s, t);
    bool is_near = s->tolerance > DBL_MIN;
    for (int step = 0; step < MOST_INVERSE_STEPS && isfinite(t->sigma) && goes_on(h); step++) {
        const double before = t->sigma;
        at = opposite(at);
        s->obstacle =
            inverse_step(s->g, t, at, is_near ? correction_tolerance : estimate_tolerance);
        size = triplet_size(s, t);
        is_near = may_drop && is_near_null(s, size);
        if (t->sigma > before) /* A stands in for an A' that is not given */
            size = (singular_value){size.own * before / t->sigma,
                                    size.equilibrated * before / t->sigma};
        t->sigma = fmin(t->sigma, before);
        if ((step + 1 >= fewest_steps && !(t->sigma < (is_near ? sharp : settled) * before)) ||
            (!is_near && has_costly_solves(s) && t->sigma < NEAR * lower))
            break;
    }
    return size;
}

/* A bound from below that needs no solve with A'. For a random unit vector v, the mean square of
 * ||A^+ v|| is that of A^+ in the Frobenius norm, over n (Kenney, Laub and Reese 1998). */
static singular_value sample_smallest(search *h, double first_sigma)
{
    enum { SAMPLES = 4 };
    triplet *const t = &h->smallest;
    double growth = 1 / first_sigma;
    for (int i = 1; i < SAMPLES && goes_on(h); i++) {
        (void)start_inverse_iteration(h, NULL);
        growth = hypot(growth, 1 / t->sigma);
    }
    t->sigma = sqrt(SAMPLES / (double)h->s.g->a->range.global_n) / growth;
    return triplet_size(&h->s, t);
}

/* Inverse iteration solves with A', for which a good M may be a very poor stand-in. Samples then
 * take its place, unless they leave the rank in doubt. */
static singular_value find_smallest(search *h, side at)
{
    enum { SPARE_STEPS = 10 };
    probe *const s = &h->s;
    step_account *const steps = &s->p->steps;
    const int64_t per_solve = steps->per_solve;
    const double first_sigma = h->smallest.sigma;
    if (!s->p->backend.guesses_transpose || !goes_on(h))
        return iterate_inversely(h, at);
    if (has_costly_solves(s))
        steps->per_solve = least(per_solve, 2 * h->start_steps + SPARE_STEPS);
    singular_value size = iterate_inversely(h, at);
    steps->per_solve = per_solve;
    if (s->obstacle != s->p->backend.if_unfit &&
        (s->obstacle != RSMAR_STOP_ITERATION_LIMIT || is_out_of_steps(s->p)))
        return size;
    s->obstacle = (rsmar_stop)0;
    size = sample_smallest(h, first_sigma);
    return goes_on(h) && is_near_null(s, size)
               ? iterate_inversely(h, start_inverse_iteration(h, NULL))
               : size;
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
    const singular_value kept = cut_spectrum(h, at);
    if (!(close_call * s->least_met.own < kept.own))
        return kept;
    /* The probe has met a singular value that inverse iteration, and so each solve, passes by. */
    if (!may_be_null(s->least_met, s->tolerance))
        s->obstacle = s->obstacle ? s->obstacle : s->p->backend.if_unfit;
    note_dropped(h, s->least_met);
    return kept;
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
    if (p->is_graded && !p->rows[RIGHT] && asked == 0)
        note_rough_scaling(&p->spectrum, h.dropped);
    p->spectrum.is_cut_scaled = g == &p->scaled && asked == 0 && h.dropped.own > 0 &&
                                p->spectrum.remarks & RSMAR_WARNING_CLOSE_RANK;
    p->spectrum.least_kept = kept.own * p->a_norm;
    p->least_equilibrated = kept.equilibrated;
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
