#include "krylov/iterate.h"
#include "pinv/operator.h"
#include "pinv/sizes.h"

/* Takes whichever of ||A r|| and ||A' r|| the method did not work with. */
static void measure_both_ways(krylov *k, evidence *e)
{
    const bool is_transposed = k->plan.method->info.needs_transpose;
    const bool has_a_r = !is_transposed && e->goal.power == 1;
    e->a_residual = has_a_r ? e->norms.a_r : (double)NAN;
    if (!has_a_r && map_is_square(k->a))
        e->a_residual = map_product_norm(k->a, RIGHT, k->r, k->like_b);
    const bool is_known = is_transposed || (has_a_r && map_is_symmetric(k->a));
    e->transpose_residual =
        is_known ? e->norms.a_r : transpose_residual(k->a, k->r, k->like_x, k->like_b);
}

/* Starts from x0, and returns the norms there. */
static norms begin(krylov *k, const rsmar_options *o, linear_system *system)
{
    goal *const g = &system->goal;
    const norms at_zero = measure_at_zero(k, system);
    norms n = at_zero;
    if (o->x0) {
        vector_copy(&k->a->domain, system->x, o->x0);
        n = measure(k, system);
        k->needed++;
    }
    g->b_norm = at_zero.r > 0 ? at_zero.r : n.r;
    g->residual = fmax(o->tolerance * g->b_norm, o->absolute_tolerance);
    g->a_residual = o->a_tolerance * (at_zero.r > 0 ? at_zero.a_r : n.a_r);
    g->is_noise = o->noise > 0; /* the discrepancy principle, in place of any tolerance */
    g->residual = g->is_noise ? RSMAR_DISCREPANCY_FACTOR * (o->noise * at_zero.r) : g->residual;
    g->a_residual = g->is_noise ? 0 : g->a_residual;
    g->damps = g->is_noise && o->method == RSMAR_AUTOMATIC && k->plan.id == RSMAR_RRGMRES;
    k->terms.a_residual_left = n.a_r;
    return n;
}

/* Each of the fewer of A's rows and columns bounds a singular value, unless it is dependent or
 * noise. Returns about the least of their lengths. */
static double bound_from_sizes(krylov *k, const double *b, uint32_t *remarks)
{
    linear_map *const a = k->a;
    double *const size[] = {k->like_x, k->like_b};
    const bool has_columns = a->has_transpose && !map_is_symmetric(a);
    double least_length = 1;
    bool has_noise = false;
    if (a->range.global_n <= a->domain.global_n) {
        probe_sizes(a, LEFT, NULL, size[LEFT]);
        has_noise = find_noise_rows(&a->range, size[LEFT], b, k->r);
        vector_multiply(&a->range, size[LEFT], size[LEFT], has_noise ? k->r : NULL);
        least_length = least_size(&a->range, size[LEFT]);
    }
    if (a->range.global_n >= a->domain.global_n && has_columns && !has_noise) {
        probe_sizes(a, RIGHT, NULL, size[RIGHT]);
        least_length = fmin(least_length, least_size(&a->domain, size[RIGHT]));
    }
    *remarks |= has_noise ? RSMAR_WARNING_NOISE_ROWS : 0;
    return a->norm * least_length;
}

/* The part of r in the range shows as ||A r||; below its rounding noise, only the method's own
 * estimate of that tells what is left. */
static double error_of(const krylov *k, const linear_system *system, const evidence *e,
                       double sigma_bound)
{
    error_terms t = k->terms;
    const bool met_tolerance = meets_tolerance(&e->goal, &e->norms);
    t.sigma = fmin(t.sigma, sigma_bound);
    t.residual_left = fmin(t.residual_left, e->norms.r);
    t.left_direction &= !e->lifted && !met_tolerance;
    if (e->stop == SOLVED) {
        t.a_residual_left = INFINITY;
        return normwise_error(&t, k->a->norm, e->norms.x);
    }
    if (!is_success(e->stop) || e->goal.power > 1)
        return INFINITY;
    t.least_residual = e->norms.r;
    t.a_residual_left = met_tolerance ? e->norms.a_r : t.a_residual_left;
    if (!e->in_range) { /* the lift would take off the part of x - x0 along r */
        vector_sum(&k->a->domain, k->like_x, 1, system->x, -1, system->x0);
        t.null_part += fabs(vector_dot(&k->a->domain, k->like_x, k->r)) / e->norms.r;
    }
    return normwise_error(&t, k->a->norm, e->norms.x);
}

/* With no name, this is a textbook run or one that stops at the noise. Only symmetry ties a Krylov
 * space of A to the singular vectors that carry the signal. */
static rsmar_method method_for(const linear_map *a, const rsmar_options *o)
{
    const bool lacks_symmetry =
        o->noise > 0 ? !map_is_symmetric(a) : a->structure == RSMAR_NOT_RANGE_SYMMETRIC;
    if (o->method != RSMAR_AUTOMATIC)
        return o->method;
    if (a->has_transpose && (lacks_symmetry || !map_is_square(a)))
        return o->noise > 0 ? RSMAR_LSQR : RSMAR_LSMR;
    return o->noise == 0 && prefers_lanczos(a) ? RSMAR_MINRES : RSMAR_RRGMRES;
}

static void run_method(krylov *k, const rsmar_options *o, const system_vectors *v,
                       rsmar_result *result)
{
    const rsmar_method_info *const info = &k->plan.method->info;
    const bool lifts = info->lifts && o->lift && o->noise == 0;
    linear_system system = {
        v->b,
        o->x0,
        v->x,
        .goal = {.a = k->a, .power = (int)greatest(o->index, 1), .stop_at_floor = o->stop_at_floor},
        .counted = true,
        .yields_to_lift = lifts && o->stop_at_floor};
    evidence e = {
        {"named-method", "none", k->plan.id, .spectrum = unknown_spectrum(k->a->structure)},
        .needs_range_symmetry = !info->needs_transpose};
    e.found.spectrum.remarks = RSMAR_ASSUMED_SPECTRUM;
    const double sigma_bound = o->stop_at_floor && o->noise == 0 && k->a->norm > 0
                                   ? bound_from_sizes(k, v->b, &e.found.spectrum.remarks)
                                   : (double)INFINITY;
    e.norms = begin(k, o, &system);
    e.goal = system.goal;
    e.stop = iterate(k, &system, &e.norms);
    if (lifts)
        e.stop = lift(k, &system, e.stop, &e.norms, &e.lifted);
    e.found.steps = k->steps;
    measure_both_ways(k, &e);
    if (o->noise > 0) {
        judge_regularised(&e, result);
        return;
    }
    e.in_range = e.stop == SOLVED || !info->lifts || e.lifted;
    e.error = error_of(k, &system, &e, sigma_bound);
    e.null_part = k->terms.null_part;
    e.found.spectrum.least_kept = k->terms.sigma;
    judge(&e, k->a, v, o, result);
}

void run_named_method(const job *j, const system_vectors *v, rsmar_result *result)
{
    SCOPED_ARENA(memory, j->a->range.work);
    const rsmar_options *const o = j->options;
    const int64_t limit = o->max_iterations >= 0 ? o->max_iterations : most_steps_for(j->a);
    basis *const shared = adopt_shared_basis(o, &j->a->range, j->digest);
    basis own;
    basis_init(&own, &j->a->range, o);
    krylov k = {j->a, .plan = plan_for(method_for(j->a, o), j->a->range.global_n, o),
                shared ? shared : &own, j->columns.monitor,
                .step_limit = j->is_stopped ? 0 : limit};
    if (krylov_start(&k, &memory))
        run_method(&k, o, v, result);
    basis_free(&own);
}
