/* What each back end would cost on a component.
 *
 * Costs are counted in visits to a matrix entry, each about a nanosecond, and never timed, so that
 * equal input takes the same back end. A factorisation is priced from the shape of the graph until
 * it has been ordered, and then from its forecast. An iteration is priced as if all went well. */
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
    EVEN_ROWS = 30 /* rows whose sizes differ by less gain nothing from Jacobi */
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

static bool has_even_rows(const component *c)
{
    double largest = 0;
    double smallest = INFINITY;
    for (int64_t i = 0; i < c->map.range.n; i++) {
        const double size = csr_row_size(&c->a.rows[RIGHT], i);
        largest = larger(largest, size);
        smallest = -larger(-smallest, -size);
    }
    return largest <= EVEN_ROWS * smallest;
}

/* A search finds a few vectors under a small tolerance, one at a time. */
static bool may_keep_bases(const component *c)
{
    const double small_tolerance = 1e-10;
    return !c->policy.has_large_nullity && rank_tolerance_of(c) < small_tolerance;
}

static bool is_forced(const component *c)
{
    return c->setting->options.backend;
}

double room_left(const setting *s)
{
    return s->options.max_memory > 0 ? (double)s->options.max_memory - s->work->held
                                     : (double)INFINITY;
}

static bool fits(component *c, double bytes)
{
    c->policy.has_lacked_room |= bytes > room_left(c->setting);
    return bytes <= room_left(c->setting);
}

/* ---- The prices */

/* Small matrices, and dense ones up to a point, get the surest rank. */
static double svd_price(component *c, const backend_row *r)
{
    enum { MODEST_MATRIX = 2000, MODEST_COMPONENT = 320, DENSE_ORDER = 1500, SPARSEST = 8 };
    (void)r;
    const double k = shorter(c);
    const double cost = (6 * longer(c) + 16 * k) * k * k / FLOPS_PER_VISIT +
                        longer(c) * k * (10 + solves_to_come(c) / 4);
    if (!fits(c, svd_bytes(&c->map)) || cost > c->setting->most_cost)
        return INFINITY;
    const bool is_small = c->setting->size <= MODEST_MATRIX && k <= MODEST_COMPONENT;
    const bool is_dense = k <= DENSE_ORDER && SPARSEST * entries(c) >= longer(c) * k;
    return is_small || is_dense ? 1 : cost;
}

/* A level of the graph separates it, and minimum degree takes about 15 times its cube. That is
 * far too much for a graph with hubs, so once a trial has failed, only the ordering's cost counts.
 */
static forecast guess(component *c, double growth)
{
    const double n = shorter(c);
    const double w = c->policy.wasted > 0 ? 0 : shape(c).breadth;
    return (forecast){growth * fmin(fmin(15 * w * w * w, n * w * w), n * n * n / 3),
                      growth * fmin(fmin(USUAL_FILL * n + w * w, n * (w + USUAL_FILL)), n * n / 2)};
}

static double cost_to_factorise(forecast f)
{
    return f.flops / FLOPS_PER_VISIT + TO_FACTORISE * f.entries;
}

bool can_afford(const component *c, forecast f)
{
    return f.bytes <= room_left(c->setting) && cost_to_factorise(f) <= c->setting->most_cost;
}

/* `growth` is of the factors over Cholesky's; `work` is the solves and products for each system. */
static double factor_price(component *c, const backend_row *r, double growth, double work)
{
    const forecast *const known = &c->policy.forecast[r - backend_table];
    const forecast f = known->bytes > 0 ? *known : guess(c, growth);
    const double systems = work * (8 + 2 * solves_to_come(c));
    const double cost = (known->bytes > 0 ? 0 : TO_ORDER * entries(c)) + cost_to_factorise(f) +
                        systems * (2 * f.entries + entries(c));
    return fits(c, f.bytes - c->pipeline.memory.bytes) && cost <= c->setting->most_cost
               ? cost
               : (double)INFINITY;
}

bool may_be_definite(const component *c)
{
    return !c->policy.is_indefinite && definite_sign(&c->a) != 0;
}

static double cholesky_price(component *c, const backend_row *r)
{
    return may_keep_bases(c) && may_be_definite(c) ? factor_price(c, r, 1, 1) : (double)INFINITY;
}

static double lu_price(component *c, const backend_row *r)
{
    const bool applies = map_is_square(&c->map) && may_keep_bases(c) && !c->policy.has_factored &&
                         (is_forced(c) || !may_be_definite(c));
    return applies ? factor_price(c, r, 2, 1) : (double)INFINITY;
}

/* The filter cannot scale, so a badly scaled matrix may need a basis after all. */
static double large_basis_price(component *c, const backend_row *r)
{
    const bool applies = map_is_square(&c->map) && c->policy.has_large_nullity;
    return applies ? factor_price(c, r, 2, 6 * SOLVES_PER_FILTER) : (double)INFINITY;
}

/* Each row of a tall A adds the square of its length to the normal equations. */
static double normal_price(component *c, const backend_row *r)
{
    enum { STEPS = 3, PER_PRODUCT = 4 };
    const rsmar_csr *const m = &c->a.rows[map_short_side(&c->map)];
    if (map_is_square(&c->map) || !may_keep_bases(c) || c->policy.is_out_of_steps)
        return INFINITY;
    return factor_price(c, r, 1, STEPS) + PER_PRODUCT * csr_normal_products(m);
}

/* Where A is badly scaled, the first tau may be above singular values that are not null. */
static double filter_price(component *c, const backend_row *r)
{
    if (r->parameter > 0 && (is_identity(&c->view.equilibration) || rank_tolerance_of(c) > 0))
        return INFINITY;
    const double growth = may_be_definite(c) ? 1 : c->a.is_symmetric ? 4 : 8;
    const bool is_due = !may_keep_bases(c) || is_forced(c);
    return factor_price(c, r, growth, SOLVES_PER_FILTER) * (1 + r->parameter) * (is_due ? 1 : 10);
}

double step_cost(const component *c, double passes)
{
    enum { BASIS_VECTORS = 15 };
    const bool has_basis = map_is_square(&c->map) && !prefers_lanczos(&c->map);
    return passes * entries(c) + (PER_UNKNOWN + has_basis * BASIS_VECTORS) * longer(c);
}

/* `solves` are those of the search, over those of each right-hand side. */
static double iteration_price(component *c, const backend_row *r, double steps, double solves)
{
    const rsmar_options *const o = &c->setting->options;
    const double cost = steps * (solves + solves_to_come(c)) * step_cost(c, r->parameter);
    if (c->setting->only_factors || c->policy.is_out_of_steps || cost > c->setting->most_cost)
        return INFINITY;
    const bool wants_factors = o->preconditioner == RSMAR_PRECONDITIONER_FACTOR ||
                               o->method != RSMAR_AUTOMATIC || rank_tolerance_of(c) > 0;
    return (negligible_cost + cost) * (wants_factors ? last_resort : 1);
}

/* The standard deviation of the rows' lengths, over their mean. It is nearly 0 on a grid. */
static double irregularity(const component *c)
{
    const rsmar_csr *const m = &c->a.rows[RIGHT];
    const double mean = entries(c) / (double)m->rows;
    double squares = 0;
    for (int64_t i = 0; i < m->rows; i++) {
        const double deviation = (double)(m->row_start[i + 1] - m->row_start[i]) - mean;
        squares += deviation * deviation;
    }
    return sqrt(squares / (double)m->rows) / mean;
}

/* Irregular graphs and rough coefficients take up to three times the steps of a plain grid. */
static double multigrid_price(component *c, const backend_row *r)
{
    enum { STEPS = 15, SEARCH_AND_SET_UP = 2 };
    const bool is_asked = c->setting->options.preconditioner == RSMAR_PRECONDITIONER_MULTIGRID;
    if (!map_is_square(&c->map) || !may_keep_bases(c) || c->policy.is_out_of_steps)
        return INFINITY;
    if (is_asked || is_forced(c))
        return 0;
    return is_diffusion_like(&c->a)
               ? iteration_price(c, r,
                                 STEPS * fmin((has_even_rows(c) ? 1 : 2) + 3 * irregularity(c), 3),
                                 SEARCH_AND_SET_UP)
               : (double)INFINITY;
}

/* What one of these has wasted, the others would too; and none does better than factors have done.
 */
static double local_price(component *c, const backend_row *r, double solves)
{
    const double steps = fmax(STEPS_PER_LEVEL * shape(c).depth, FEWEST_STEPS);
    const double price = iteration_price(c, r, steps, solves);
    return c->policy.wasted < c->setting->most_cost && !c->policy.has_solved_directly
               ? price + 2 * c->policy.wasted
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
    if (!map_is_square(&c->map) || c->policy.has_large_nullity)
        return INFINITY;
    return local_price(c, r, c->a.is_symmetric && has_even_rows(c) ? 4 : 1.5);
}

static double scaled_lsmr_price(component *c, const backend_row *r)
{
    return !map_is_square(&c->map) && !c->policy.has_large_nullity ? local_price(c, r, 2)
                                                                   : (double)INFINITY;
}

/* Nothing bounds what it may cost, so a call that must be quick does without it. */
static double as_last_resort(const component *c, double price)
{
    return isinf(c->setting->most_cost) ? last_resort * price : (double)INFINITY;
}

/* These have no preconditioner, and LSMR squares the condition number of a square A. */
static double rrgmres_price(component *c, const backend_row *r)
{
    return map_is_square(&c->map) && is_unnamed(c) ? as_last_resort(c, local_price(c, r, 3))
                                                   : (double)INFINITY;
}

static double lsmr_price(component *c, const backend_row *r)
{
    const double price = is_unnamed(c) ? local_price(c, r, 6) : (double)INFINITY;
    return map_is_square(&c->map) ? as_last_resort(c, price) : price;
}

static bool set_up_method(component *c)
{
    iteration_recipe recipe = {c->policy.row->name, "none", UNPRECONDITIONED};
    return rsmar_method_find(c->policy.row->name, &recipe.method) == RSMAR_OK &&
           iteration_begin(&c->pipeline, recipe.form) && iteration_set_up(&c->pipeline, &recipe);
}

const backend_row backend_table[MOST_BACKENDS] = {
    {"svd", svd_price, NULL, set_up_svd},
    {"cholesky", cholesky_price, plan_shifted, set_up_shifted},
    {"lu", lu_price, plan_lu, set_up_shifted},
    {"normal-cholesky", normal_price, plan_normal, set_up_least_squares},
    {"multigrid", multigrid_price, NULL, set_up_multigrid, 7},
    {"minres", minres_price, NULL, set_up_method, 1, true},
    {"jacobi", jacobi_price, NULL, set_up_jacobi, 1, true},
    {"scaled-lsmr", scaled_lsmr_price, NULL, set_up_least_squares, 2, true},
    {"filter", filter_price, plan_filter, set_up_filter},
    {"filter", filter_price, plan_filter, set_up_filter, 0.5},
    {"filter", filter_price, plan_filter, set_up_filter, 1},
    {"lu", large_basis_price, plan_shifted, set_up_shifted},
    {"rrgmres", rrgmres_price, NULL, set_up_method, 1, true},
    {"lsmr", lsmr_price, NULL, set_up_method, 2, true},
};
