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

enum {
    MOST_CANDIDATES = 48, /* a spectrum with no gap among so many is kept */
    MOST_INVERSE_STEPS = 60,
    NEAR = 4,         /* the factor within which a singular value is as good as known */
    SMALL_ORDER = 500 /* up to which one more step costs little */
};

/* The first step of inverse iteration, from a random vector with entries of about 1. Where that
 * lies in the range, an iteration that leaves a part of it has taken a singular value for zero.
 * Returns the side that it has come to; *is_solved says whether it solved for nearly every entry.
 */
static side start_inverse_iteration(search *s, bool *is_solved)
{
    triplet *const t = &s->smallest;
    const side from = s->g->is_implicit[LEFT] || s->g->is_implicit[RIGHT] ? s->first : LEFT;
    const side to = opposite(from);
    const space *const vectors = map_space(s->g->a, from);
    const double tolerance = missing_chance / sqrt((double)vectors->global_n);
    if (!s->has_start)
        vector_randomize(vectors, t->vector[from], ++s->seed);
    t->is_in_range = (s->has_start || !s->g->is_implicit[from]) && s->g->a->norm > 0;
    s->has_start = false;
    const int64_t taken = s->steps->taken;
    const outcome stop = inverse_step(s->g, t, to, tolerance, s->steps);
    s->start_steps = s->steps->taken - taken;
    if (!is_solved) {
        s->obstacle = stop;
        return to;
    }
    map_apply_from(s->g->a, to, t->vector[to], s->at[from]);
    vector_sum(vectors, s->at[from], 1 / t->sigma, s->at[from], -1, t->vector[from]);
    inverse_project(s->g, from, 1, s->at[from], NULL);
    *is_solved = !stop && vector_norm(vectors, s->at[from]) <= 2 * tolerance;
    s->obstacle = stop == STALLED ? NO_OBSTACLE : stop;
    return to;
}

static bool is_near_null(const search *s, singular_value size)
{
    return may_be_null((singular_value){size.own / NEAR, size.equilibrated / NEAR}, s->tolerance);
}

static bool has_costly_solves(const search *s)
{
    return !s->p->backend.is_direct && s->g->a->domain.global_n > SMALL_ORDER;
}

/* Goes on from a first step that has come to side `at`. That step has shown 1 / ||A^+|| in the
 * Frobenius norm, which is a bound from below. Only a value near a threshold must be sharp. */
static singular_value iterate_inversely(search *s, side at)
{
    const double settled = 0.8, sharp = 1 - 1e-4;
    /* A back end that cuts at the user's tolerance has left nothing below it. */
    const bool may_drop =
        s->tolerance == 0 || !s->p->backend.is_orthogonal[s->first] || s->g != s->p->known.working;
    triplet *const t = &s->smallest;
    const double lower = t->sigma / sqrt((double)map_space(s->g->a, opposite(at))->global_n);
    /* A start with little of the last singular vector dwells on the one before. */
    const int fewest_steps = s->g->a->domain.global_n <= SMALL_ORDER ? 4 : 2;
    singular_value size = triplet_size(s, t);
    bool is_near = s->tolerance > DBL_MIN;
    for (int step = 0; step < MOST_INVERSE_STEPS && isfinite(t->sigma) && goes_on(s); step++) {
        const double before = t->sigma;
        at = opposite(at);
        s->obstacle = inverse_step(s->g, t, at, is_near ? correction_tolerance : estimate_tolerance,
                                   s->steps);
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
static singular_value sample_smallest(search *s, double first_sigma)
{
    enum { SAMPLES = 4 };
    triplet *const t = &s->smallest;
    double growth = 1 / first_sigma;
    for (int i = 1; i < SAMPLES && goes_on(s); i++) {
        (void)start_inverse_iteration(s, NULL);
        growth = hypot(growth, 1 / t->sigma);
    }
    t->sigma = sqrt(SAMPLES / (double)s->g->a->range.global_n) / growth;
    return triplet_size(s, t);
}

/* Inverse iteration solves with A', for which a good M may be a very poor stand-in. Samples then
 * take its place, unless they leave the rank in doubt. */
static singular_value find_smallest(search *s, side at)
{
    enum { SPARE_STEPS = 10 };
    const double first_sigma = s->smallest.sigma;
    if (!s->p->backend.guesses_transpose || !goes_on(s))
        return iterate_inversely(s, at);
    s->steps->per_solve = has_costly_solves(s) ? 2 * s->start_steps + SPARE_STEPS : 0;
    singular_value size = iterate_inversely(s, at);
    s->steps->per_solve = 0;
    if (s->obstacle != STALLED && (s->obstacle != OUT_OF_STEPS || s->steps->allowance == 0))
        return size;
    s->obstacle = NO_OBSTACLE;
    size = sample_smallest(s, first_sigma);
    return goes_on(s) && is_near_null(s, size)
               ? iterate_inversely(s, start_inverse_iteration(s, NULL))
               : size;
}

static bool takes_candidate_on(const search *s, side here)
{
    return has_own_basis(s, here) || (s->g->is_implicit[s->first] && !map_is_symmetric(s->g->a));
}

static void add_candidate(search *s)
{
    pseudoinverse *const g = s->g;
    for (side here = RIGHT; here <= LEFT; here++)
        if (takes_candidate_on(s, here) &&
            subspace_add(null_basis(g, here), map_space(g->a, here), &s->p->memory,
                         s->smallest.vector[here]) == 0)
            s->obstacle = STALLED;
    s->is_exact = false;
}

/* A shift hides how small the candidates are until they are refined. */
static void measure_candidates(search *s, singular_value *candidates, int64_t count)
{
    const space *const vectors = map_space(s->g->a, s->first);
    const subspace *const basis = null_basis(s->g, s->first);
    s->p->known.null_defect = refine_bases(s->g, 1, MANY_SWEEPS, s->steps);
    for (int64_t i = 0; i < count && goes_on(s); i++) {
        vector_copy(vectors, s->at[s->first],
                    column_of(vectors, basis->vectors, basis->count - count + i));
        candidates[i] = measure_vector(s, s->first);
    }
}

/* Steps 3 and 4. Returns the least singular value that is kept. */
static singular_value cut_spectrum(search *s, side at)
{
    SCOPED_ARENA(memory, s->g->a->range.work);
    const int64_t most = s->tolerance > DBL_MIN ? greatest(s->room, 0) : MOST_CANDIDATES;
    singular_value *const found = arena_zeros(&memory, most + 1, sizeof *found);
    const int64_t n = map_space(s->g->a, s->first)->global_n;
    int64_t count = 0;
    for (; all_well(memory.work) && goes_on(s); count++) {
        found[count] = null_basis(s->g, s->first)->count < n ? find_smallest(s, at)
                                                             : (singular_value){INFINITY, INFINITY};
        if (!may_be_null(found[count], s->tolerance) || count == most || !goes_on(s))
            break;
        add_candidate(s);
        at = start_inverse_iteration(s, NULL);
    }
    if (!goes_on(s))
        return (singular_value){INFINITY, INFINITY};
    if (count > 0)
        measure_candidates(s, found, count);
    const int64_t nullity =
        count_null(found, count + 1, n - null_basis(s->g, s->first)->count + count, s->tolerance);
    if (nullity == most && may_be_null(found[most], s->tolerance))
        s->obstacle = LARGE_NULLITY;
    for (int64_t i = 0; i < nullity; i++)
        note_dropped(s, found[i]);
    for (side here = RIGHT; here <= LEFT; here++)
        null_basis(s->g, here)->count -= takes_candidate_on(s, here) ? count - nullity : 0;
    return found[nullity];
}

/* Steps 1 to 4. A solve with a random right-hand side converges only if the bases are complete, so
 * after step 1 the first step of inverse iteration may spare step 2. */
static singular_value search_with_solves(search *s)
{
    bool is_complete = false;
    side at = RIGHT;
    for (side here = RIGHT; here <= LEFT; here++)
        try_likely_vectors(s, here);
    if (s->g->is_implicit[s->first]) {
        probe_implicit(s);
    } else {
        match_sides(s);
        if (goes_on(s) && null_basis(s->g, s->first)->count > 0 && !s->p->view->is_graded)
            at = start_inverse_iteration(s, &is_complete);
        while (!is_complete && goes_on(s) && find_one(s, s->first))
            continue;
        match_sides(s);
    }
    if (goes_on(s) && s->p->backend.is_direct && !s->is_exact)
        s->p->known.null_defect =
            refine_bases(s->g, is_identity(&s->g->scaling) ? 1 : 2, MANY_SWEEPS, s->steps);
    if (goes_on(s) && !is_complete)
        at = start_inverse_iteration(s, NULL);
    s->p->known.has_exact_bases = true;
    const singular_value kept = cut_spectrum(s, at);
    if (!(close_call * s->least_met.own < kept.own))
        return kept;
    /* The probe has met a singular value that inverse iteration, and so each solve, passes by. */
    if (!may_be_null(s->least_met, s->tolerance))
        s->obstacle = s->obstacle ? s->obstacle : STALLED;
    note_dropped(s, s->least_met);
    return kept;
}

static singular_value size_in_svd(const search *s, const full_svd *svd, int64_t index)
{
    const linear_map *const a = s->g->a;
    if (index < 0)
        return (singular_value){INFINITY, INFINITY};
    return triplet_size(s, &(triplet){{column_of(&a->domain, svd->vectors[RIGHT], index),
                                       column_of(&a->range, svd->vectors[LEFT], index)},
                                      svd->sigma[index]});
}

/* Step 4, on the whole spectrum. */
static singular_value read_svd(search *s, const full_svd *svd)
{
    pipeline *const p = s->p;
    SCOPED_ARENA(memory, p->memory.work);
    singular_value *const ascending = arena_reserve(&memory, svd->count + 1, sizeof *ascending);
    int64_t count = 0;
    if (!all_well(memory.work))
        return (singular_value){INFINITY, INFINITY};
    do
        ascending[count] = size_in_svd(s, svd, svd->count - 1 - count);
    while (may_be_null(ascending[count++], s->tolerance));
    const int64_t nullity = count_null(ascending, count, svd->count, s->tolerance);
    const int64_t rank = svd->count - nullity;
    for (int64_t i = 0; i < nullity; i++)
        note_dropped(s, ascending[i]);
    for (side here = RIGHT; here <= LEFT; here++)
        if (has_own_basis(s, here))
            *null_basis(s->g, here) = (subspace){
                nullity, nullity, column_of(map_space(s->g->a, here), svd->vectors[here], rank)};
    if (!svd->truncate(p->backend.context, rank))
        s->obstacle = OUT_OF_MEMORY;
    /* The SVD's vectors have errors of one size in every entry, which a scaling would magnify. */
    p->known.has_exact_bases = !is_identity(&s->g->scaling);
    if (p->known.has_exact_bases && goes_on(s))
        (void)refine_bases(s->g, 2, FEW_SWEEPS, s->steps);
    return ascending[nullity];
}

static bool search_start(search *s, pipeline *p, pseudoinverse *g, budget *steps, arena *memory)
{
    *s = (search){p,
                  g,
                  steps,
                  .seed = 10,
                  map_short_side(g->a),
                  p->backend.most_null_vectors,
                  .least_met = {INFINITY, INFINITY},
                  .is_exact = true};
    for (side here = RIGHT; here <= LEFT; here++)
        s->weight[here] = g->scaling.diagonal[here] ? NULL : p->view->equilibration.diagonal[here];
    return map_vectors(g->a, memory, s->at) && map_vectors(g->a, memory, s->scratch) &&
           triplet_new(&s->smallest, g->a, memory);
}

/* A rank tolerance is on the singular values of A itself, which a scaled matrix does not have. */
outcome find_null_spaces(pipeline *p, budget *steps)
{
    SCOPED_ARENA(memory, p->memory.work);
    analysis *const known = &p->known;
    pseudoinverse *const g = known->working;
    const double asked = p->view->options->rank_tolerance;
    const bool is_scaled = g == &known->scaled;
    search s;
    for (side here = RIGHT; here <= LEFT; here++) {
        g->bases[here].count = 0;
        g->is_implicit[here] = p->backend.is_orthogonal[here];
    }
    if (!search_start(&s, p, g, steps, &memory))
        return FAULT;
    s.tolerance = asked > 0 && is_scaled ? DBL_MIN : asked;
    const singular_value kept =
        p->backend.svd ? read_svd(&s, p->backend.svd) : search_with_solves(&s);
    if (!goes_on(&s))
        return s.obstacle;
    note_cut(&known->spectrum, s.dropped, kept, s.tolerance);
    if (p->view->is_graded && !p->view->rows[RIGHT] && asked == 0)
        note_rough_scaling(&known->spectrum, s.dropped);
    known->spectrum.is_cut_scaled = is_scaled && asked == 0 && s.dropped.own > 0 &&
                                    known->spectrum.remarks & RSMAR_WARNING_CLOSE_RANK;
    known->spectrum.least_kept = kept.own * p->view->a_norm;
    known->least_equilibrated = kept.equilibrated;
    known->working_sigma = is_scaled ? s.smallest.sigma : known->spectrum.least_kept;
    return NO_OBSTACLE;
}

outcome find_least_singular_value(pipeline *p, budget *steps)
{
    SCOPED_ARENA(memory, p->memory.work);
    spectrum *const known = &p->known.spectrum;
    const double tolerance = p->view->options->rank_tolerance;
    search s;
    if (isinf(known->least_kept) || !search_start(&s, p, &p->known.inverse, steps, &memory))
        return NO_OBSTACLE;
    s.tolerance = fmax(tolerance, DBL_MIN);
    s.is_own_only = true;
    const singular_value kept = cut_spectrum(&s, start_inverse_iteration(&s, NULL));
    if (tolerance > 0 && goes_on(&s))
        note_cut(known, s.dropped, kept, tolerance);
    known->least_kept = kept.own * p->view->a_norm;
    return s.obstacle;
}
