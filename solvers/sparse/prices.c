/* What each back end would cost on a component, and the table of them.
 *
 * The unit of cost is one entry in a sparse product, which takes about a nanosecond. Nothing is
 * timed, so that equal input takes the same back end. The price of a factorisation is a guess until
 * it has been ordered. That of an iteration assumes quick convergence. A price is INFINITY where
 * its back end does not apply. */
#include "krylov/plan.h"
#include "pinv/iteration.h"
#include "sparse/backends/backends.h"

enum {
    FLOPS_PER_VISIT = 25, /* dense kernels are that much faster than a sparse product */
    TO_ORDER = 100,       /* for each entry of the matrix */
    TO_FACTORISE = 30,    /* for each entry of the factors, beside the flops */
    USUAL_FILL = 35,      /* entries of the factors for each unknown */
    PER_UNKNOWN = 8,      /* the vector updates of a step */
    STEPS_PER_LEVEL = 6,  /* of the graph: the fewest in which an iteration is done, */
    FEWEST_STEPS = 40,    /* unless that is less than this */
    SOLVES_PER_FILTER = 40,
    SOLVES_PER_VECTOR = 5, /* of a basis, with factors */
    PER_PROJECTION = 5     /* for each entry of a basis, while one vector is found */
};
/* Below this cost, time does not matter, and a factorisation is the surer. */
static const double negligible_cost = 3e7;
/* On the price of a back end that is only for when all others have failed. */
static const double last_resort = 1e12;

/* ---- The matrix */

static double entries(const component *c)
{
    return (double)csr_entries(&c->a.rows[RIGHT]);
}

static double shorter(const component *c)
{
    return (double)least(c->map.range.n, c->map.domain.n);
}

static graph_shape shape(component *c)
{
    if (c->policy.shape.depth == 0)
        c->policy.shape = measure_graph(&c->a, c->setting->work);
    return c->policy.shape;
}

static double solves_to_come(const component *c)
{
    return c->setting->solves + c->policy.more_solves;
}

row_survey survey(component *c)
{
    if (!c->policy.survey.is_done && map_is_square(&c->map))
        c->policy.survey = survey_rows(&c->a);
    return c->policy.survey;
}

/* A large rank tolerance may drop much of the spectrum, so the filter is tried first. */
static bool may_keep_bases(const component *c)
{
    const double small_tolerance = 1e-10, error_of_estimate = 4;
    return c->policy.nullity > 0 ? c->policy.nullity < error_of_estimate * most_null_vectors(c)
                                 : rank_tolerance_of(c) < small_tolerance;
}

/* What a back end with a basis spends on the null vectors that are known to be there. A square
 * matrix that is not symmetric needs them on both sides. */
static double basis_cost(const component *c, const backend_row *r, double cost_of_vector)
{
    const double k = r->traits & NEEDS_BASIS ? c->policy.nullity : 0;
    const double sides = map_is_square(&c->map) && !c->a.is_symmetric ? 2 : 1;
    return sides * k * (cost_of_vector + PER_PROJECTION * k * shorter(c));
}

double room_left(const setting *s)
{
    return s->options.max_memory > 0 ? (double)s->options.max_memory - s->work->held
                                     : (double)INFINITY;
}

double most_null_vectors(const component *c)
{
    const double most_flops = 2e10, copies = 16;
    return fmin(sqrt(most_flops / shorter(c)),
                room_left(c->setting) / (copies * sizeof(double) * shorter(c)));
}

static bool fits(component *c, double bytes)
{
    c->policy.has_lacked_room |= bytes > room_left(c->setting);
    return bytes <= room_left(c->setting);
}

/* ---- The prices */

/* Small matrices get the surest rank, and so do dense ones until LU is several times as fast. */
static double svd_price(component *c, const backend_row *r)
{
    enum { MODEST_MATRIX = 2000, MODEST_COMPONENT = 320, SPARSEST = 8 };
    const double dense_order = map_is_square(&c->map) ? 1100 : 1500;
    (void)r;
    const double k = shorter(c);
    const double cost = (6 * longer(c) + 16 * k) * k * k / FLOPS_PER_VISIT +
                        longer(c) * k * (10 + solves_to_come(c) / 4);
    if (cost > c->setting->most_cost || !fits(c, svd_bytes(&c->map)))
        return INFINITY;
    const bool is_small = c->setting->size <= MODEST_MATRIX && k <= MODEST_COMPONENT;
    const bool is_dense = k <= dense_order && SPARSEST * entries(c) >= longer(c) * k;
    return is_small || is_dense ? 1 : cost;
}

/* The widest level of a breadth-first search is a separator, of w unknowns. On a grid, minimum
 * degree then takes about 15 w^3 flops. Other graphs may have far smaller separators. So if the
 * ordering is cheap, or an iteration has failed, the guess is low enough to have the matrix
 * ordered. */
static forecast guess(component *c, double growth)
{
    const double n = shorter(c);
    const bool orders = c->policy.wasted > 0 || 2 * TO_ORDER * entries(c) < negligible_cost;
    const double w = orders ? 0 : shape(c).breadth;
    return (forecast){growth * fmin(fmin(15 * w * w * w, n * w * w), n * n * n / 3),
                      growth * fmin(fmin(USUAL_FILL * n + w * w, n * (w + USUAL_FILL)), n * n / 2)};
}

static double cost_to_factorise(forecast f)
{
    return f.flops / FLOPS_PER_VISIT + TO_FACTORISE * f.entries;
}

bool can_afford(component *c, forecast f)
{
    return cost_to_factorise(f) <= c->setting->most_cost && fits(c, f.bytes);
}

/* The factors are `growth` times as large as Cholesky's, and one solve with A takes `work` solves
 * with them. The search takes about 8 solves with A, and each right-hand side 2. */
static double factor_price(component *c, const backend_row *r, double growth, double work)
{
    const forecast *const known = &c->policy.forecast[r - backend_table];
    const forecast f = known->bytes > 0 ? *known : guess(c, growth);
    const double solve = 2 * f.entries + entries(c);
    const double cost = (known->bytes > 0 ? 0 : TO_ORDER * entries(c)) + cost_to_factorise(f) +
                        work * (8 + 2 * solves_to_come(c)) * solve +
                        basis_cost(c, r, SOLVES_PER_VECTOR * solve);
    return cost <= c->setting->most_cost && fits(c, f.bytes - c->pipeline.memory.bytes)
               ? cost
               : (double)INFINITY;
}

bool may_be_definite(component *c)
{
    return !c->policy.is_indefinite && survey(c).may_be_definite;
}

static double cholesky_price(component *c, const backend_row *r)
{
    return may_keep_bases(c) && may_be_definite(c) ? factor_price(c, r, 1, 1) : (double)INFINITY;
}

static double lu_price(component *c, const backend_row *r)
{
    const bool applies = map_is_square(&c->map) && may_keep_bases(c) &&
                         (c->setting->options.backend || !may_be_definite(c));
    return applies ? factor_price(c, r, 2, 1) : (double)INFINITY;
}

/* Each row of a tall A adds a dense block of its length to the normal equations. */
static double normal_price(component *c, const backend_row *r)
{
    enum { STEPS = 3, PER_PRODUCT = 4 };
    const rsmar_csr *const m = &c->a.rows[map_short_side(&c->map)];
    if (map_is_square(&c->map) || !may_keep_bases(c) || c->policy.is_out_of_steps)
        return INFINITY;
    const double longest = (double)csr_longest_row(m);
    const double at_least =
        cost_to_factorise((forecast){pow(longest, 3) / 3, longest * longest / 2});
    return fmax(factor_price(c, r, 1, STEPS), at_least) + PER_PRODUCT * csr_normal_products(m);
}

/* On a badly scaled A, the filter's threshold may lie above singular values that are not null. It
 * is then tried twice more, with lower ones. */
static double filter_price(component *c, const backend_row *r)
{
    const bool is_scaled = !is_identity(&c->view.equilibration) && rank_tolerance_of(c) == 0;
    if (r->parameter > 0 && !(is_scaled && c->policy.is_spent[r - 1 - backend_table]))
        return INFINITY;
    const double growth = may_be_definite(c) ? 1 : c->a.is_symmetric ? 4 : 8;
    return factor_price(c, r, growth, SOLVES_PER_FILTER) *
           (spread_of(c) > graded_spread && is_scaled ? 3 : 1 + r->parameter);
}

/* LSMR, with its two passes over A, and MINRES keep no Krylov basis. */
static bool is_arnoldi(const component *c, const backend_row *r)
{
    return r->parameter != 2 &&
           !(r->traits & NEEDS_BASIS ? prefers_lanczos(&c->map) : c->a.is_symmetric);
}

static double step_cost(const component *c, const backend_row *r)
{
    enum { BASIS_VECTORS = 15 };
    return r->parameter * entries(c) + (PER_UNKNOWN + is_arnoldi(c, r) * BASIS_VECTORS) * longer(c);
}

/* On a small matrix an Arnoldi method is not restarted, and k steps cost about n k^2. */
double steps_for(const component *c, const backend_row *r, double cost)
{
    const bool has_whole_basis = is_arnoldi(c, r) && longer(c) <= LARGEST_FULL_BASIS;
    return fmin(cost / step_cost(c, r), has_whole_basis ? sqrt(2 * cost / longer(c)) : cost);
}

/* One solve takes `steps`. The search takes `solves` of them, and each right-hand side one more. */
static double iteration_price(component *c, const backend_row *r, double steps, double solves)
{
    const rsmar_options *const o = &c->setting->options;
    const double solve = steps * step_cost(c, r);
    const double cost = (solves + solves_to_come(c)) * solve + basis_cost(c, r, 2 * solve);
    if (c->setting->only_factors || c->policy.is_out_of_steps || cost > c->setting->most_cost)
        return INFINITY;
    const bool wants_factors = o->preconditioner == RSMAR_PRECONDITIONER_FACTOR ||
                               o->method != RSMAR_AUTOMATIC || rank_tolerance_of(c) > 0;
    return (negligible_cost + cost) * (wants_factors ? last_resort : 1);
}

/* Irregular graphs and rough coefficients take up to three times the steps of a plain grid. */
static double multigrid_price(component *c, const backend_row *r)
{
    enum { STEPS = 15, SEARCH_AND_SET_UP = 2 };
    const bool is_asked = c->setting->options.preconditioner == RSMAR_PRECONDITIONER_MULTIGRID;
    if (!map_is_square(&c->map) || !may_keep_bases(c) || c->policy.is_out_of_steps)
        return INFINITY;
    if (is_asked || c->setting->options.backend)
        return 0;
    const row_survey rows = survey(c);
    const double slowness = fmin((rows.has_even_rows ? 1 : 2) + 3 * rows.irregularity, 3);
    return rows.is_diffusion_like ? iteration_price(c, r, STEPS * slowness, SEARCH_AND_SET_UP)
                                  : (double)INFINITY;
}

/* For an iteration with no coarse grid, whose steps each reach one level further in the graph. It
 * is seldom as quick as that, and is likely to need what another such has wasted. */
static double local_price(component *c, const backend_row *r, double solves)
{
    const double levels = map_is_square(&c->map) ? shape(c).depth : shape(c).depth / 2;
    const double steps =
        c->policy.steps > 0 ? c->policy.steps : fmax(STEPS_PER_LEVEL * levels, FEWEST_STEPS);
    if (!(r->traits & NEEDS_BASIS)) /* it has no preconditioner, and so suffers from the scaling */
        solves *= fmax(sqrt(spread_of(c) / mild_spread), 1);
    const double price = iteration_price(c, r, steps, solves);
    return c->policy.wasted < c->setting->most_cost && !c->policy.is_beyond_iterations
               ? 2 * (price + c->policy.wasted)
               : (double)INFINITY;
}

static bool is_unnamed(const component *c)
{
    return c->setting->options.method == RSMAR_AUTOMATIC && rank_tolerance_of(c) == 0;
}

static double minres_price(component *c, const backend_row *r)
{
    if (!c->a.is_symmetric || !is_unnamed(c))
        return INFINITY;
    return local_price(c, r, 3);
}

static double jacobi_price(component *c, const backend_row *r)
{
    if (!map_is_square(&c->map) || c->policy.nullity > most_null_vectors(c))
        return INFINITY;
    return local_price(c, r,
                       c->a.is_symmetric && survey(c).has_even_rows ? 4
                       : survey(c).is_out_of_order                  ? 20
                                                                    : 1.5);
}

static double scaled_lsmr_price(component *c, const backend_row *r)
{
    return !map_is_square(&c->map) && c->policy.nullity <= most_null_vectors(c)
               ? local_price(c, r, 2)
               : (double)INFINITY;
}

/* It needs range symmetry, which is not known, and memory for every step. So it comes last, and a
 * call that must be quick does without it. */
static double rrgmres_price(component *c, const backend_row *r)
{
    const bool applies = map_is_square(&c->map) && is_unnamed(c) && isinf(c->setting->most_cost);
    return applies ? last_resort * local_price(c, r, 3) : (double)INFINITY;
}

/* LSMR squares the condition number, which on a square matrix grows with the depth of the graph. */
static double lsmr_price(component *c, const backend_row *r)
{
    enum { LEVELS = 24 };
    const double slowness = map_is_square(&c->map) ? fmax(shape(c).depth / LEVELS, 1) : 1;
    return is_unnamed(c) ? local_price(c, r, 4 * slowness) : (double)INFINITY;
}

static bool set_up_method(component *c)
{
    iteration_recipe recipe = {c->policy.row->name, "none", UNPRECONDITIONED};
    return rsmar_method_find(c->policy.row->name, &recipe.method) == RSMAR_OK &&
           iteration_begin(&c->pipeline, recipe.form) && iteration_set_up(&c->pipeline, &recipe);
}

const backend_row backend_table[MOST_BACKENDS] = {
    {"svd", svd_price, NULL, set_up_svd, 0, SURE},
    {"cholesky", cholesky_price, plan_shifted, set_up_shifted, 0, SURE | NEEDS_BASIS},
    {"lu", lu_price, plan_shifted, set_up_shifted, 0, SURE | NEEDS_BASIS},
    {"normal-cholesky", normal_price, plan_normal, set_up_least_squares, 0, SURE | NEEDS_BASIS},
    {"multigrid", multigrid_price, NULL, set_up_multigrid, 7, NEEDS_BASIS},
    {"minres", minres_price, NULL, set_up_method, 1, TRIAL},
    {"jacobi", jacobi_price, NULL, set_up_jacobi, 1, TRIAL | NEEDS_BASIS},
    {"scaled-lsmr", scaled_lsmr_price, NULL, set_up_least_squares, 2, TRIAL | NEEDS_BASIS},
    {"filter", filter_price, plan_filter, set_up_filter, 0, SURE},
    {"filter", filter_price, plan_filter, set_up_filter, 0.5, SURE},
    {"filter", filter_price, plan_filter, set_up_filter, 1, SURE},
    {"rrgmres", rrgmres_price, NULL, set_up_method, 1, TRIAL},
    {"lsmr", lsmr_price, NULL, set_up_method, 2, TRIAL},
};
