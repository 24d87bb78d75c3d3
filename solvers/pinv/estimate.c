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
#include "pinv/refine.h"

typedef struct {
    const pipeline *p;
    linear_map *a;
    refinement *f;
    double noise; /* the size of a rounding, or 0 */
    uint64_t seed;
    double *in[2], *out[2]; /* blocks on each side */
    double *random[2], *product[2];
    double change[MOST_COLUMNS];
} sampler;

static double norm_of(const sampler *e, side here, const double *block, int64_t j)
{
    const space *const vectors = map_space(e->a, here);
    return vector_norm(vectors, column_of(vectors, block, j));
}

/* to += noise * v, with each entry scaled at random. */
static void add_noise(sampler *e, side here, const double *v, double *to)
{
    const space *const vectors = map_space(e->a, here);
    vector_randomize(vectors, e->random[here], ++e->seed);
    vector_multiply(vectors, e->random[here], e->random[here], v);
    vector_sum(vectors, to, 1, to, e->noise, e->random[here]);
}

/* to = base + dA v, or with dA'. A times v with random signs has entries of the size that dA v has.
 */
static void perturb(sampler *e, side from, const double *base, const double *v, double *to)
{
    const space *const here = map_space(e->a, from);
    const space *const there = map_space(e->a, opposite(from));
    double *const signed_v = e->random[from];
    for (int64_t j = 0; j < e->f->count; j++) {
        vector_copy(there, column_of(there, to, j), column_of(there, base, j));
        if (e->noise == 0)
            continue;
        vector_randomize(here, signed_v, ++e->seed);
        vector_multiply(here, signed_v, signed_v, column_of(here, v, j));
        vector_scale(here, signed_v, 2);
        map_apply_from(e->a, from, signed_v, e->product[opposite(from)]);
        add_noise(e, opposite(from), e->product[opposite(from)], column_of(there, to, j));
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
    const pseudoinverse *const g = &e->p->known.inverse;
    const space *const range = &g->a->range;
    refinement *const f = e->f;
    perturb(e, RIGHT, f->residual, f->x, e->in[LEFT]);
    if (f->has_s) {
        perturb(e, LEFT, f->a_s, f->s, e->in[RIGHT]);
        if (inverse_apply(g, (request){LEFT, f->count, e->in[RIGHT], e->out[LEFT],
                                       correction_tolerance, &f->steps}))
            return false;
    }
    for (int64_t j = 0; j < f->count; j++) {
        double *const r = column_of(range, e->in[LEFT], j);
        add_noise(e, LEFT, column_of(range, f->b, j), r);
        vector_sum(range, r, 1, r, -1, f->has_s ? column_of(range, e->out[LEFT], j) : NULL);
    }
    if (inverse_apply(g, (request){RIGHT, f->count, e->in[LEFT], e->out[RIGHT],
                                   correction_tolerance, &f->steps}))
        return false;
    add_changes(e, e->out[RIGHT]);
    return true;
}

/* The third. An iteration does not project it, which would be another solve. */
static bool sample_null_space(sampler *e, int samples)
{
    const pipeline *const p = e->p;
    const bool projects = p->backend.is_direct || !p->known.inverse.is_implicit[RIGHT];
    double *const y = e->in[LEFT];
    double *const h = e->in[RIGHT];
    const outcome stop =
        row_space_residual(p, e->f, y, h, projects ? correction_tolerance : finest_tolerance);
    if (stop && stop != STALLED)
        return false;
    for (int i = 0; i < samples; i++) {
        perturb(e, LEFT, h, y, e->out[RIGHT]);
        if (projects && inverse_null_part(&p->known.inverse, RIGHT, e->f->count, e->out[RIGHT], 0,
                                          &e->f->steps))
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
    const linear_map *const a = e->a;
    const int samples = with_noise ? 2 : 1;
    for (side s = RIGHT; s <= LEFT; s++) {
        e->in[s] = block_new(map_space(a, s), &memory, e->f->count);
        e->out[s] = block_new(map_space(a, s), &memory, e->f->count);
    }
    e->noise = with_noise ? DBL_EPSILON : 0;
    for (int64_t j = 0; j < e->f->count; j++)
        e->change[j] = 0;
    bool is_known = map_vectors(a, &memory, e->random) && map_vectors(a, &memory, e->product);
    for (int i = 0; i < samples && is_known; i++)
        is_known = sample_range(e);
    if (is_known && e->p->known.spectrum.nullity != 0)
        is_known = sample_null_space(e, samples);
    for (int64_t j = 0; j < e->f->count; j++)
        e->change[j] = is_known ? e->change[j] / sqrt(samples) : (double)INFINITY;
}

/* A Krylov space of A holds null vectors, and no residual shows what x has picked up of them. */
static double measure_drift(sampler *e, double good_enough)
{
    SCOPED_ARENA(memory, e->p->memory.work);
    const pipeline *const p = e->p;
    double *v[2];
    if (!p->backend.assumes_range_symmetry || !p->known.inverse.is_implicit[RIGHT])
        return 0;
    if (!map_vectors(e->a, &memory, v))
        return INFINITY;
    const double tolerance = fmax(good_enough / e->f->column[0].largest, finest_tolerance);
    (void)row_space_residual(p, e->f, v[LEFT], v[RIGHT], fmin(tolerance, 0.5));
    return vector_norm(&e->a->domain, v[RIGHT]);
}

static double bound_from_norms(sampler *e, int64_t j)
{
    const pipeline *const p = e->p;
    const double sigma = p->known.spectrum.least_kept;
    const double s_norm = norm_of(e, LEFT, e->f->s, j);
    const double a_s_norm = norm_of(e, RIGHT, e->f->a_s, j);
    const double s_in_range =
        p->known.inverse.is_implicit[LEFT] ? fmin(a_s_norm / sigma, s_norm) : 0;
    const error_terms terms = {.sigma = sigma,
                               .residual_left = norm_of(e, LEFT, e->f->residual, j) + s_in_range,
                               .a_residual_left = INFINITY,
                               .least_residual = s_norm,
                               .null_defect = p->known.null_defect,
                               .projected = e->f->column[j].largest};
    const column_state *const c = &e->f->column[j];
    const double bound = normwise_error(&terms, p->view->a->norm, c->x_norm) +
                         (p->known.spectrum.nullity != 0 ? DBL_EPSILON * c->largest : 0);
    return bound + (is_acceptable(bound / c->x_norm) || e->f->met_tolerance
                        ? measure_drift(e, bound / normwise_margin)
                        : 0);
}

static bool measure_residuals(sampler *e, arena *memory)
{
    const pseudoinverse *const g = &e->p->known.inverse;
    refinement *const f = e->f;
    f->residual = block_new(&g->a->range, memory, f->count);
    f->a_s = block_new(&g->a->domain, memory, f->count);
    if (!all_well(memory->work))
        return false;
    for (int64_t j = 0; j < f->count; j++)
        f->has_s |= norm_of(e, LEFT, f->s, j) > 0;
    inverse_residual(g, RIGHT, f->count, f->b, f->s, f->x, f->residual);
    inverse_project(g, LEFT, f->count, f->residual, NULL);
    if (f->has_s)
        inverse_residual(g, LEFT, f->count, NULL, NULL, f->s, f->a_s);
    return true;
}

/* An iteration pays dearly for solves, and makes do with any bound that allows a success. */
static bool wants_samples(const sampler *e, double bound, int64_t j)
{
    const pipeline *const p = e->p;
    const double relative = relative_estimate(bound, e->f->column[j].x_norm);
    if (p->backend.is_direct || p->view->is_graded)
        return relative > sharp_enough_level;
    return !is_acceptable(relative) && !e->f->met_tolerance;
}

/* What s keeps along the last singular vector, if that has its share of the rounding in A' s. An
 * iteration may pass this vector by beside a larger residual, in a sample's solve as it did for x.
 */
static double unseen_in_s(const pipeline *p, const refinement *f, double s_norm)
{
    const linear_map *const a = p->known.working->a;
    const double rounding =
        fmin(working_norm(p, RIGHT, f->a_s, true), DBL_EPSILON * a->norm * s_norm);
    return f->has_s ? rounding / sqrt((double)a->domain.global_n) / p->known.working_sigma : 0;
}

/* An iteration's solves are themselves no better than this, relative to x. With no basis on the
 * left, their residual in A C y = b stays in s. Samples solve from A' s, where only factors could
 * see it. That residual moves y by itself over sigma(A C), and x = C y by itself over sigma(A). */
static double error_of_solves(const pipeline *p, const refinement *f)
{
    const double rounding = normwise_margin * DBL_EPSILON * p->known.working->a->norm;
    if (p->backend.is_direct)
        return 0;
    if (p->backend.has_factors || !p->known.inverse.is_implicit[LEFT])
        return rounding / p->known.working_sigma;
    const double y_norm = working_norm(p, RIGHT, f->x, false);
    const double s_norm = vector_norm(&p->view->a->range, f->s);
    const double asked = finest_tolerance * vector_norm(&p->view->a->range, f->b);
    const double unsolved = fmin(s_norm, fmax(asked, unseen_in_s(p, f, s_norm)));
    return fmax(rounding * y_norm, unsolved) /
           fmin(p->known.working_sigma * y_norm, p->known.spectrum.least_kept * f->column->x_norm);
}

/* Replaces the bounds by samples. A sampled rounding keeps each zero and each small entry, which a
 * dense solve does not. So no less than a normwise rounding's error is claimed, unless bad scaling
 * makes that meaningless. Returns whether some error is still above that of a proof. */
static bool sharpen(sampler *e)
{
    const spectrum *const known = &e->p->known.spectrum;
    const double least_error = error_of_solves(e->p, e->f);
    const double normwise = DBL_EPSILON * (e->a->norm / known->least_kept);
    bool wants_proof = false;
    sample(e, true);
    for (int64_t j = 0; j < e->f->count; j++) {
        column_state *const c = &e->f->column[j];
        const double sampled = fmax(sampled_margin * e->change[j],
                                    normwise < scaling_level ? normwise * c->x_norm : 0);
        c->error = fmin(c->error, known->gap_factor * fmax(sampled, least_error * c->x_norm));
        wants_proof |= c->error > proven_error * c->x_norm;
    }
    e->f->rounding_error = e->change[0];
    return wants_proof && least_error < proven_error;
}

void prove_error(const pipeline *p, refinement *f, bool is_exact)
{
    sampler e = {p, p->view->a, f};
    if (!is_exact && p->backend.is_direct)
        return;
    sample(&e, false);
    f->is_limited_by_data = !is_exact && p->known.spectrum.nullity >= 0 &&
                            isfinite(f->rounding_error) &&
                            normwise_margin * e.change[0] < f->rounding_error;
    for (column_state *c = f->column; c < f->column + f->count && is_exact; c++)
        c->error = fmin(c->error, fmax(normwise_margin * (e.change[c - f->column] + c->change),
                                       proven_error * c->x_norm));
}

bool estimate_error(const pipeline *p, refinement *f, arena *memory)
{
    sampler e = {p, p->view->a, f, .seed = 100};
    const bool is_blind =
        !p->backend.is_direct && !p->backend.has_factors && is_beyond_iteration(p);
    bool wants_more = false;
    if (p->known.obstacle || failed(memory->work) || is_blind || !measure_residuals(&e, memory))
        return false;
    for (int64_t j = 0; j < f->count; j++) {
        f->column[j].error = p->known.spectrum.gap_factor * bound_from_norms(&e, j);
        wants_more |= wants_samples(&e, f->column[j].error, j);
    }
    return wants_more && (!f->stop || p->backend.is_direct) && sharpen(&e);
}

/* A large error is the back end's fault if its refinement or its iteration did not converge. */
accuracy accuracy_of(const pipeline *p, const refinement *f, int64_t column)
{
    const column_state *const c = &f->column[column];
    const bool is_settled =
        c->change <= stalled_level * c->x_norm || sampled_margin * c->change < c->error;
    const bool has_failed =
        p->backend.is_direct
            ? !p->backend.svd && isfinite(p->known.spectrum.gap_factor) &&
                  !(isfinite(c->error) && is_settled)
            : f->fell_short && !is_acceptable(relative_estimate(c->error, c->x_norm));
    return (accuracy){f->stop                     ? f->stop
                      : has_failed && f->residual ? STALLED
                                                  : p->known.obstacle,
                      f->residual ? c->error : (double)INFINITY};
}
