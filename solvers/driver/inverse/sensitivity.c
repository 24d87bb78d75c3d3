/* With s the part of b outside the range, a change dA and db moves x = A^+ b, to first order, by
 *
 *     A^+ (db - dA x)  +  A^+ A^+' dA' s  +  (I - A^+ A) dA' A^+' x        (Wedin 1973).
 *
 * The residuals b - s - A x, A' s and A' A^+' x - x of the computed vectors enter in the same three
 * places. Noise is drawn entry by entry, so the result does not depend on A's units. */
#include "driver/inverse/refine.h"

enum { SAMPLES = 2 };
static const accuracy rough = {1e-6};

typedef struct {
    const pseudoinverse *g;
    const refinement *f;
    double noise; /* the size of a rounding, or 0 */
    uint64_t seed;
    double *in[2], *out[2], *random[2];
    double *residual, *a_outside; /* b - s - A x, and -A' s */
} sampler;

/* to += noise * v, with each entry scaled at random. */
static void add_noise(sampler *s, side here, const double *v, double *to)
{
    const space *const vectors = map_space(s->g->a, here);
    vector_randomize(vectors, s->random[here], ++s->seed);
    vector_multiply(vectors, s->random[here], s->random[here], v);
    vector_sum(vectors, to, 1, to, s->noise, s->random[here]);
}

/* to += dA v or dA' v. A times v with random signs has entries of the size that dA v has. */
static void add_noisy_product(sampler *s, side from, const double *v, double *to)
{
    const space *const vectors = map_space(s->g->a, from);
    if (s->noise == 0)
        return;
    vector_randomize(vectors, s->random[from], ++s->seed);
    vector_multiply(vectors, s->random[from], s->random[from], v);
    vector_scale(vectors, s->random[from], 2);
    map_apply_from(s->g->a, from, s->random[from], s->out[opposite(from)]);
    add_noise(s, opposite(from), s->out[opposite(from)], to);
}

/* The first two terms. */
static double change_in_range(sampler *s, bool is_consistent)
{
    const linear_map *const a = s->g->a;
    vector_copy(&a->range, s->in[LEFT], s->residual);
    add_noisy_product(s, RIGHT, s->f->x, s->in[LEFT]);
    add_noise(s, LEFT, s->f->b, s->in[LEFT]);
    if (!is_consistent) {
        vector_copy(&a->domain, s->in[RIGHT], s->a_outside);
        add_noisy_product(s, LEFT, s->f->outside, s->in[RIGHT]);
        if (!inverse_apply(s->g, LEFT, s->in[RIGHT], s->out[LEFT], rough))
            return INFINITY;
        vector_sum(&a->range, s->in[LEFT], 1, s->in[LEFT], -1, s->out[LEFT]);
    }
    return inverse_apply(s->g, RIGHT, s->in[LEFT], s->out[RIGHT], rough)
               ? vector_norm(&a->domain, s->out[RIGHT])
               : (double)INFINITY;
}

/* The third. */
static double change_in_null_space(sampler *s, int samples)
{
    const space *const domain = &s->g->a->domain;
    double *const y = s->in[LEFT];
    double *const a_y = s->a_outside;
    vector_sum(domain, s->in[RIGHT], 1, s->f->x, -1, s->f->x0);
    if (!inverse_apply(s->g, LEFT, s->in[RIGHT], y, rough))
        return INFINITY;
    inverse_residual(s->g, LEFT, NULL, NULL, y, a_y);
    double change = 0;
    for (int i = 0; i < samples; i++) {
        vector_copy(domain, s->in[RIGHT], a_y);
        add_noisy_product(s, LEFT, y, s->in[RIGHT]);
        vector_zero(domain, s->out[RIGHT]);
        inverse_project(s->g, RIGHT, s->in[RIGHT], s->out[RIGHT]);
        change = hypot(change, vector_norm(domain, s->out[RIGHT]));
    }
    return hypot(change, DBL_EPSILON * s->f->largest);
}

double sensitivity(const pseudoinverse *g, const refinement *f, bool with_noise)
{
    enum { VECTORS = 4 };
    SCOPED_ARENA(memory, g->a->range.work);
    double *x[VECTORS];
    double *b[VECTORS];
    if (!vectors_new(&g->a->domain, &memory, x, VECTORS) ||
        !vectors_new(&g->a->range, &memory, b, VECTORS))
        return INFINITY;
    sampler s = {
        g,    f,   with_noise ? DBL_EPSILON : 0, 100, {x[0], b[0]}, {x[1], b[1]}, {x[2], b[2]},
        b[3], x[3]};
    const int samples = with_noise ? SAMPLES : 1;
    const bool is_consistent = vector_norm(&g->a->range, f->outside) == 0;
    inverse_residual(g, RIGHT, f->b, f->outside, f->x, s.residual);
    if (!is_consistent)
        inverse_residual(g, LEFT, NULL, NULL, f->outside, s.a_outside);
    double change = 0;
    for (int i = 0; i < samples; i++)
        change = hypot(change, change_in_range(&s, is_consistent));
    if (g->project || g->null[RIGHT]->count > 0)
        change = hypot(change, change_in_null_space(&s, samples));
    return failed(memory.work) ? (double)INFINITY : change / sqrt(samples);
}
