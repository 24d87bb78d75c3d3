/* The error estimate of a refined x.
 *
 * With s the least-squares residual, a change dA and db moves x = A^+ b, to first order, by
 *
 *     A^+ (db - dA x)  +  A^+ A^+' dA' s  +  (I - A^+ A) dA' A^+' x        (Wedin 1973).
 *
 * The residuals of refinement's three conditions enter in the same three places. Norms bound this
 * at no cost. Where that bound is not small, the formula itself is applied to the residuals, and to
 * a random rounding of each entry of A and b (Kenney, Laub and Reese 1998). That does not depend on
 * how A is scaled. */
#include "core/thresholds.h"
#include "pinv/error.h"
#include "pinv/refine.h"

typedef struct {
    pipeline *p;
    const refinement *f;
    double *residual, *a_s; /* blocks: b - s - A x, and -A' s */
    bool has_s;
    double noise; /* the size of a rounding, or 0 */
    uint64_t seed;
    double *in[2], *out[2]; /* blocks on each side */
    triplet random, product;
    double change[MOST_COLUMNS];
} sampler;

static double norm_of(const sampler *e, side here, const double *block, int64_t j)
{
    const space *const vectors = map_space(e->p->a, here);
    return vector_norm(vectors, column_of(vectors, block, j));
}

/* to += noise * v, with each entry scaled at random. */
static void add_noise(sampler *e, side here, const double *v, double *to)
{
    const space *const vectors = map_space(e->p->a, here);
    vector_randomize(vectors, e->random.vector[here], ++e->seed);
    vector_multiply(vectors, e->random.vector[here], e->random.vector[here], v);
    vector_sum(vectors, to, 1, to, e->noise, e->random.vector[here]);
}

/* to = base + dA v, or with dA'. A times v with random signs has entries of the size that dA v has.
 */
static void perturb(sampler *e, side from, const double *base, const double *v, double *to)
{
    const space *const here = map_space(e->p->a, from);
    const space *const there = map_space(e->p->a, opposite(from));
    double *const signed_v = e->random.vector[from];
    for (int64_t j = 0; j < e->f->count; j++) {
        vector_copy(there, column_of(there, to, j), column_of(there, base, j));
        if (e->noise == 0)
            continue;
        vector_randomize(here, signed_v, ++e->seed);
        vector_multiply(here, signed_v, signed_v, column_of(here, v, j));
        vector_scale(here, signed_v, 2);
        map_apply_from(e->p->a, from, signed_v, e->product.vector[opposite(from)]);
        add_noise(e, opposite(from), e->product.vector[opposite(from)], column_of(there, to, j));
    }
}

static void add_changes(sampler *e, const double *dx)
{
    for (int64_t j = 0; j < e->f->count; j++)
        e->change[j] = hypot(e->change[j], norm_of(e, RIGHT, dx, j));
}

/* The first two terms. Returns false if a solve failed. */
static bool sample_range(sampler *e)
{
    pseudoinverse *const g = &e->p->inverse;
    const space *const range = &g->a->range;
    const refinement *const f = e->f;
    perturb(e, RIGHT, e->residual, f->x, e->in[LEFT]);
    if (e->has_s) {
        perturb(e, LEFT, e->a_s, f->s, e->in[RIGHT]);
        if (inverse_apply(g, LEFT, f->count, e->in[RIGHT], e->out[LEFT], correction_tolerance))
            return false;
    }
    for (int64_t j = 0; j < f->count; j++) {
        double *const r = column_of(range, e->in[LEFT], j);
        add_noise(e, LEFT, column_of(range, f->b, j), r);
        vector_sum(range, r, 1, r, -1, e->has_s ? column_of(range, e->out[LEFT], j) : NULL);
    }
    if (inverse_apply(g, RIGHT, f->count, e->in[LEFT], e->out[RIGHT], correction_tolerance))
        return false;
    add_changes(e, e->out[RIGHT]);
    return true;
}

/* The third. An iteration does not project it, which would be another solve. */
static bool sample_null_space(sampler *e, int samples)
{
    pipeline *const p = e->p;
    const bool projects = p->backend.is_direct || !p->inverse.is_implicit[RIGHT];
    double *const y = e->in[LEFT];
    double *const h = e->in[RIGHT];
    const rsmar_stop stop =
        row_space_residual(p, e->f, y, h, projects ? correction_tolerance : finest_tolerance);
    if (stop && stop != p->backend.if_unfit)
        return false;
    for (int i = 0; i < samples; i++) {
        perturb(e, LEFT, h, y, e->out[RIGHT]);
        if (projects && inverse_null_part(&p->inverse, RIGHT, e->f->count, e->out[RIGHT], 0))
            return false;
        add_changes(e, e->out[RIGHT]);
    }
    for (int64_t j = 0; j < e->f->count; j++)
        e->change[j] = hypot(e->change[j], DBL_EPSILON * e->f->column[j].largest);
    return true;
}

/* Sets e->change, for the residuals alone or with roundings too. INFINITY if a solve failed. */
static void sample(sampler *e, bool with_noise)
{
    SCOPED_ARENA(memory, e->p->memory.work);
    const linear_map *const a = e->p->a;
    const int samples = with_noise ? 2 : 1;
    for (side s = RIGHT; s <= LEFT; s++) {
        e->in[s] = block_new(map_space(a, s), &memory, e->f->count);
        e->out[s] = block_new(map_space(a, s), &memory, e->f->count);
    }
    e->noise = with_noise ? DBL_EPSILON : 0;
    for (int64_t j = 0; j < e->f->count; j++)
        e->change[j] = 0;
    bool is_known = triplet_new(&e->random, a, &memory) && triplet_new(&e->product, a, &memory);
    for (int i = 0; i < samples && is_known; i++)
        is_known = sample_range(e);
    if (is_known && e->p->spectrum.nullity != 0)
        is_known = sample_null_space(e, samples);
    for (int64_t j = 0; j < e->f->count; j++)
        e->change[j] = is_known ? e->change[j] / sqrt(samples) : (double)INFINITY;
}

/* A Krylov space of A holds null vectors, and no residual shows what x has picked up of them. */
static double measure_drift(sampler *e, double good_enough)
{
    SCOPED_ARENA(memory, e->p->memory.work);
    pipeline *const p = e->p;
    triplet t;
    if (!p->backend.assumes_range_symmetry || !p->inverse.is_implicit[RIGHT])
        return 0;
    if (!triplet_new(&t, p->a, &memory))
        return INFINITY;
    const double tolerance = fmax(good_enough / e->f->column[0].largest, finest_tolerance);
    (void)row_space_residual(p, e->f, t.vector[LEFT], t.vector[RIGHT], fmin(tolerance, 0.5));
    return vector_norm(&p->a->domain, t.vector[RIGHT]);
}

static double bound_from_norms(sampler *e, int64_t j)
{
    const pipeline *const p = e->p;
    const double sigma = p->spectrum.least_kept;
    const double s_norm = norm_of(e, LEFT, e->f->s, j);
    const double a_s_norm = norm_of(e, RIGHT, e->a_s, j);
    const double s_in_range = p->inverse.is_implicit[LEFT] ? fmin(a_s_norm / sigma, s_norm) : 0;
    const error_terms terms = {.sigma = sigma,
                               .residual_left = norm_of(e, LEFT, e->residual, j) + s_in_range,
                               .a_residual_left = INFINITY,
                               .least_residual = s_norm,
                               .null_defect = p->null_defect,
                               .projected = e->f->column[j].largest};
    const column_state *const c = &e->f->column[j];
    const double bound = normwise_error(&terms, p->a->norm, c->x_norm) +
                         (p->spectrum.nullity != 0 ? DBL_EPSILON * c->largest : 0);
    return bound + (is_acceptable(bound / c->x_norm) || e->f->met_tolerance
                        ? measure_drift(e, bound / normwise_margin)
                        : 0);
}

static bool measure_residuals(sampler *e, arena *memory)
{
    pseudoinverse *const g = &e->p->inverse;
    const refinement *const f = e->f;
    e->residual = block_new(&g->a->range, memory, f->count);
    e->a_s = block_new(&g->a->domain, memory, f->count);
    if (!all_well(memory->work))
        return false;
    for (int64_t j = 0; j < f->count; j++)
        e->has_s |= norm_of(e, LEFT, f->s, j) > 0;
    inverse_residual(g, RIGHT, f->count, f->b, f->s, f->x, e->residual);
    inverse_project(g, LEFT, f->count, e->residual, NULL);
    if (e->has_s)
        inverse_residual(g, LEFT, f->count, NULL, NULL, f->s, e->a_s);
    return true;
}

/* An iteration pays dearly for solves, and makes do with any bound that allows a success. */
static bool wants_samples(const sampler *e, double bound, int64_t j)
{
    const pipeline *const p = e->p;
    const double relative = relative_estimate(bound, e->f->column[j].x_norm);
    if (p->backend.is_direct || p->is_graded)
        return relative > sharp_enough_level;
    return !is_acceptable(relative) && !e->f->met_tolerance;
}

/* A skew-symmetric matrix of odd order is singular however its entries were rounded. */
static bool is_singular_by_skewness(linear_map *a, int64_t nullity)
{
    SCOPED_ARENA(memory, a->range.work);
    double *v[3];
    if (nullity != 1 || !map_is_square(a) || !vectors_new(&a->range, &memory, v, 3))
        return false;
    vector_randomize(&a->range, v[0], 1);
    map_apply(a, v[0], v[1]);
    map_apply_transpose(a, v[0], v[2]);
    vector_sum(&a->range, v[2], 1, v[2], 1, v[1]);
    return vector_norm(&a->range, v[2]) <= rounding_level * vector_norm(&a->range, v[1]);
}

/* The part of A z outside the range is of second order in the error of a null vector z, and
 * rounding the entries would make it far larger. A square matrix of full rank is given the benefit
 * of the doubt. */
static bool test_exactness(pipeline *p)
{
    SCOPED_ARENA(memory, p->memory.work);
    pseudoinverse *const g = p->working;
    const side shorter = map_short_side(p->a);
    const space *const there = map_space(g->a, opposite(shorter));
    const subspace *const basis = null_basis(g, shorter);
    double *a_z = NULL;
    bool is_exact = p->rows[RIGHT] && !g->is_implicit[shorter] &&
                    basis->count == null_basis(&p->inverse, shorter)->count &&
                    (basis->count > 0 || map_is_square(p->a)) &&
                    !is_singular_by_skewness(p->a, basis->count) &&
                    vectors_new(there, &memory, &a_z, 1);
    if (is_exact && g == &p->inverse && !(p->backend.is_direct && p->has_exact_bases))
        (void)refine_bases(g, 1, FEW_SWEEPS);
    for (int64_t i = 0; i < basis->count && is_exact; i++) {
        inverse_residual(g, shorter, 1, NULL, NULL,
                         column_of(map_space(g->a, shorter), basis->vectors, i), a_z);
        is_exact = !inverse_null_part(g, opposite(shorter), 1, a_z, probe_tolerance) &&
                   vector_norm(there, a_z) <= exact_null_level * g->a->norm;
    }
    return is_exact;
}

static bool has_exact_entries(pipeline *p)
{
    if (p->entries == UNTESTED)
        p->entries = test_exactness(p) ? EXACT : ROUNDED;
    return p->entries == EXACT;
}

/* An iteration's solves are themselves no better than this, relative to x. Undoing a mild scaling
 * may stretch their errors as far as it does the condition number. */
static double error_of_solves(const pipeline *p)
{
    const double own = p->is_graded ? 0 : p->a->norm / p->spectrum.least_kept;
    const double condition = fmax(p->working->a->norm / p->working_sigma, own);
    return p->backend.is_direct ? 0 : normwise_margin * DBL_EPSILON * condition;
}

/* Exact entries need not bear rounding, and then the residuals alone prove x. */
static void sharpen(sampler *e, refinement *f, accuracy *column)
{
    pipeline *const p = e->p;
    const double least_error = error_of_solves(p);
    bool wants_proof = false;
    sample(e, true);
    for (int64_t j = 0; j < f->count; j++) {
        const double x_norm = f->column[j].x_norm;
        const double sampled = at_least_normwise(sampled_margin * e->change[j],
                                                 p->a->norm / p->spectrum.least_kept, x_norm);
        column[j].error =
            fmin(column[j].error, p->spectrum.gap_factor * fmax(sampled, least_error * x_norm));
        wants_proof |= column[j].error > proven_error * x_norm;
    }
    if (!wants_proof || !(least_error < proven_error))
        return;
    const double with_noise = e->change[0];
    const bool is_exact = has_exact_entries(p);
    if (!is_exact && p->backend.is_direct)
        return;
    sample(e, false);
    f->is_limited_by_data = !is_exact && p->spectrum.nullity >= 0 && isfinite(with_noise) &&
                            normwise_margin * e->change[0] < with_noise;
    for (int64_t j = 0; j < f->count && is_exact; j++)
        column[j].error =
            fmin(column[j].error, fmax(normwise_margin * (e->change[j] + f->column[j].change),
                                       proven_error * f->column[j].x_norm));
}

/* Past this condition number an iteration takes a residual for rounding, and so may have missed
 * singular values that are smaller still. */
static bool is_beyond_iteration(const pipeline *p)
{
    return !p->backend.is_direct && p->working->a->norm > largest_amplification * p->working_sigma;
}

void estimate_error(pipeline *p, refinement *f, accuracy *column)
{
    SCOPED_ARENA(memory, p->memory.work);
    sampler e = {p, f, .seed = 100};
    const int64_t allowance = p->steps.allowance;
    bool wants_more = false;
    for (int64_t j = 0; j < f->count; j++)
        column[j] = (accuracy){f->stop ? f->stop : p->obstacle, INFINITY};
    if (p->obstacle || failed(memory.work) || is_beyond_iteration(p) ||
        !measure_residuals(&e, &memory))
        return;
    p->steps.allowance = f->stop ? 0 : p->analysed_within; /* these are not the user's steps */
    for (int64_t j = 0; j < f->count; j++) {
        column[j].error = p->spectrum.gap_factor * bound_from_norms(&e, j);
        wants_more |= wants_samples(&e, column[j].error, j);
    }
    if (wants_more && (!f->stop || p->backend.is_direct))
        sharpen(&e, f, column);
    p->steps.allowance = allowance;
    for (int64_t j = 0; j < f->count && !f->stop; j++) {
        const column_state *const c = &f->column[j];
        if (p->backend.is_direct
                ? !p->backend.svd && isfinite(p->spectrum.gap_factor) &&
                      inverse_has_failed(c->change, column[j].error, c->x_norm)
                : f->fell_short && !is_acceptable(relative_estimate(column[j].error, c->x_norm)))
            column[j].stop = p->backend.if_unfit;
    }
}
