/* The choice of a back end: the table at the end of this file, cheapest first.
 *
 * Costs are counted in visits to a matrix entry, each about a nanosecond, and never timed, so that
 * equal input takes the same back end. A factorisation is priced from the shape of the graph, and
 * is ordered only once it is the cheapest; its forecast then prices it again. An iteration is
 * priced as if all went well, and may spend what the cheapest factorisation would. So whichever is
 * the better, the choice costs at most about twice that. */
#include "core/thresholds.h"
#include "krylov/plan.h"
#include "pinv/iteration.h"
#include "pinv/search.h"
#include "sparse/backends/backends.h"
#include "sparse/backends/multigrid.h"
#include "sparse/component.h"

#include <string.h>

enum {
    FLOPS_PER_VISIT = 25,  /* dense kernels are that much faster than a sparse product */
    TO_ORDER = 100,        /* for each entry of the matrix */
    TO_FACTORISE = 30,     /* for each entry of the factors, beside the flops */
    USUAL_FILL = 25,       /* entries of the factors for each unknown */
    PER_UNKNOWN = 8,       /* the vector updates of a step */
    STEPS_PER_LEVEL = 6,   /* of the graph: the fewest in which an iteration is done, */
    FEWEST_STEPS = 40,     /* unless that is less than this */
    PATIENCE = 20,         /* a trial may spend so many times its price */
    FEW_NULL_VECTORS = 32, /* more cost more than the filter does */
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

static double longer(const component *c)
{
    return (double)greatest(c->map.range.n, c->map.domain.n);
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

static double tolerance(const component *c)
{
    return c->setting->options.rank_tolerance;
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
    return !c->policy.has_large_nullity && tolerance(c) < small_tolerance;
}

static bool is_forced(const component *c)
{
    return c->setting->options.backend;
}

/* ---- Prices, which are INFINITY where a back end does not apply */

typedef struct row row;
struct row {
    const char *name;
    double (*price)(component *c, const row *r);
    bool (*plan)(component *c, const row *r); /* if it has sparse factors */
    bool (*set_up)(component *c, const row *r);
    double parameter;
    bool is_trial; /* it iterates, and may be slow to converge */
};
static int index_of(const row *r);

/* Small matrices, and dense ones up to a point, get the surest rank. */
static double svd_price(component *c, const row *r)
{
    enum { MODEST_MATRIX = 2000, MODEST_COMPONENT = 320, DENSE_ORDER = 1500, SPARSEST = 8 };
    (void)r;
    const double k = shorter(c);
    const double cost = (6 * longer(c) + 16 * k) * k * k / FLOPS_PER_VISIT +
                        longer(c) * k * (10 + solves_to_come(c) / 4);
    if (svd_bytes(&c->map) > room_left(c->setting) || cost > c->setting->most_cost)
        return INFINITY;
    const bool is_small = c->setting->size <= MODEST_MATRIX && k <= MODEST_COMPONENT;
    const bool is_dense = k <= DENSE_ORDER && SPARSEST * entries(c) >= longer(c) * k;
    return is_small || is_dense ? 1 : cost;
}

/* A level of the graph separates it, and nested dissection takes about ten times its cube. That is
 * far too much for a graph with hubs, so once a trial has failed, only the ordering's cost counts.
 */
static forecast guess(component *c, double growth)
{
    const double n = shorter(c);
    const double w = c->policy.wasted > 0 ? 0 : shape(c).breadth;
    return (forecast){growth * fmin(fmin(10 * w * w * w, n * w * w), n * n * n / 3),
                      growth * fmin(fmin(USUAL_FILL * n + w * w, n * (w + USUAL_FILL)), n * n / 2)};
}

/* `growth` is of the factors over Cholesky's; `work` is the solves and products for each system. */
static double factor_price(component *c, const row *r, double growth, double work)
{
    const forecast *const known = &c->policy.forecast[index_of(r)];
    const forecast f = known->bytes > 0 ? *known : guess(c, growth);
    const double systems = work * (8 + 2 * solves_to_come(c));
    const double cost = (known->bytes > 0 ? 0 : TO_ORDER * entries(c)) + f.flops / FLOPS_PER_VISIT +
                        TO_FACTORISE * f.entries + systems * (2 * f.entries + entries(c));
    const bool fits = f.bytes <= room_left(c->setting) + c->pipeline.memory.bytes;
    return fits && cost <= c->setting->most_cost ? cost : (double)INFINITY;
}

static bool may_be_definite(const component *c)
{
    return !c->policy.is_indefinite && definite_sign(&c->a) != 0;
}

static double cholesky_price(component *c, const row *r)
{
    return may_keep_bases(c) && may_be_definite(c) ? factor_price(c, r, 1, 1) : (double)INFINITY;
}

static double lu_price(component *c, const row *r)
{
    const bool applies = map_is_square(&c->map) && may_keep_bases(c) && !c->policy.has_factored &&
                         (is_forced(c) || !may_be_definite(c));
    return applies ? factor_price(c, r, 2, 1) : (double)INFINITY;
}

/* The filter cannot scale, so a badly scaled matrix may need a basis after all. */
static double large_basis_price(component *c, const row *r)
{
    const bool applies = map_is_square(&c->map) && c->policy.has_large_nullity;
    return applies ? factor_price(c, r, 2, 6 * SOLVES_PER_FILTER) : (double)INFINITY;
}

/* Each row of a tall A adds the square of its length to the normal equations. */
static double normal_price(component *c, const row *r)
{
    enum { STEPS = 3, PER_PRODUCT = 4 };
    const rsmar_csr *const m = &c->a.rows[map_short_side(&c->map)];
    double products = 0;
    if (map_is_square(&c->map) || !may_keep_bases(c) || c->policy.is_out_of_steps)
        return INFINITY;
    for (int64_t i = 0; i < m->rows; i++) {
        const double length = (double)(m->row_start[i + 1] - m->row_start[i]);
        products += length * length;
    }
    return factor_price(c, r, 1, STEPS) + PER_PRODUCT * products;
}

/* Where A is badly scaled, the first tau may be above singular values that are not null. */
static double filter_price(component *c, const row *r)
{
    if (r->parameter > 0 && (is_identity(&c->pipeline.equilibration) || tolerance(c) > 0))
        return INFINITY;
    const double growth = may_be_definite(c) ? 1 : c->a.is_symmetric ? 4 : 8;
    const bool is_due = !may_keep_bases(c) || is_forced(c);
    return factor_price(c, r, growth, SOLVES_PER_FILTER) * (1 + r->parameter) * (is_due ? 1 : 10);
}

static double step_cost(const component *c, double passes)
{
    enum { BASIS_VECTORS = 15 };
    const bool has_basis = map_is_square(&c->map) && !prefers_lanczos(&c->map);
    return passes * entries(c) + (PER_UNKNOWN + has_basis * BASIS_VECTORS) * longer(c);
}

/* `solves` are those of the search, over those of each right-hand side. */
static double iteration_price(component *c, const row *r, double steps, double solves)
{
    const rsmar_options *const o = &c->setting->options;
    const double cost = steps * (solves + solves_to_come(c)) * step_cost(c, r->parameter);
    if (c->setting->only_factors || c->policy.is_out_of_steps || cost > c->setting->most_cost)
        return INFINITY;
    const bool wants_factors = o->preconditioner == RSMAR_PRECONDITIONER_FACTOR ||
                               o->method != RSMAR_AUTOMATIC || tolerance(c) > 0;
    return (negligible_cost + cost) * (wants_factors ? last_resort : 1);
}

static double multigrid_price(component *c, const row *r)
{
    enum { STEPS = 15, SEARCH_AND_SET_UP = 2 };
    const bool is_asked = c->setting->options.preconditioner == RSMAR_PRECONDITIONER_MULTIGRID;
    if (!map_is_square(&c->map) || !may_keep_bases(c) || c->policy.is_out_of_steps)
        return INFINITY;
    if (is_asked || is_forced(c))
        return 0;
    return is_diffusion_like(&c->a) ? iteration_price(c, r, STEPS, SEARCH_AND_SET_UP)
                                    : (double)INFINITY;
}

/* What one of these has wasted, the others would too; and none does better than factors have done.
 */
static double local_price(component *c, const row *r, double solves)
{
    const double steps = fmax(STEPS_PER_LEVEL * shape(c).depth, FEWEST_STEPS);
    const double price = iteration_price(c, r, steps, solves);
    return c->policy.wasted < c->setting->most_cost && !c->policy.has_solved_directly
               ? price + 2 * c->policy.wasted
               : (double)INFINITY;
}

static bool is_unnamed(const component *c)
{
    return c->setting->options.method == RSMAR_AUTOMATIC && tolerance(c) == 0;
}

static double minres_price(component *c, const row *r)
{
    if (!c->a.is_symmetric || !is_unnamed(c))
        return INFINITY;
    return local_price(c, r, 3);
}

static double jacobi_price(component *c, const row *r)
{
    if (!map_is_square(&c->map) || c->policy.has_large_nullity)
        return INFINITY;
    return local_price(c, r, c->a.is_symmetric && has_even_rows(c) ? 4 : 1.5);
}

static double scaled_lsmr_price(component *c, const row *r)
{
    return !map_is_square(&c->map) && !c->policy.has_large_nullity ? local_price(c, r, 2)
                                                                   : (double)INFINITY;
}

/* These have no preconditioner, and LSMR squares the condition number of a square A. */
static double rrgmres_price(component *c, const row *r)
{
    return map_is_square(&c->map) && is_unnamed(c) ? last_resort * local_price(c, r, 3)
                                                   : (double)INFINITY;
}

static double lsmr_price(component *c, const row *r)
{
    return is_unnamed(c) ? (map_is_square(&c->map) ? last_resort : 1) * local_price(c, r, 6)
                         : (double)INFINITY;
}

/* ---- Setting up */

static bool plan_shifted(component *c, const row *r)
{
    const bool is_lu = r->price == lu_price || !may_be_definite(c);
    return factor_plan(&c->policy.plan, is_lu ? &lu : &cholesky, &c->a, &c->pipeline.equilibration,
                       0, c->setting->work);
}

static bool start_shifted(component *c, const row *r)
{
    const double most_flops = 2e10; /* of a basis */
    const double by_cost = sqrt(most_flops / longer(c));
    const double by_memory = room_left(c->setting) / (16 * sizeof(double) * longer(c));
    const double most = r->price == large_basis_price ? by_cost : FEW_NULL_VECTORS;
    const bool is_set_up =
        set_up_shifted(&c->pipeline, &c->policy.plan, (int64_t)fmin(most, by_memory));
    c->policy.has_factored |= is_set_up;
    return is_set_up;
}

/* From null_level ||A||, down by the fraction r->parameter of the decades that the scaling spans.
 */
static double filter_threshold(const component *c, const row *r)
{
    const pipeline *const p = &c->pipeline;
    double least_scale = p->equilibrated_norm > 0 ? p->equilibrated_norm : 1;
    for (side s = RIGHT; s <= LEFT; s++) {
        double most = p->equilibration.diagonal[s] ? 0 : 1;
        for (int64_t i = 0; p->equilibration.diagonal[s] && i < map_space(&c->map, s)->n; i++)
            most = larger(most, p->equilibration.diagonal[s][i]);
        least_scale /= most;
    }
    least_scale = is_identity(&p->equilibration) ? c->map.norm : fmin(least_scale, c->map.norm);
    if (tolerance(c) > 0)
        return fmax(tolerance(c) * c->setting->a_norm, rounding_level * least_scale);
    return null_level * c->map.norm * pow(least_scale / c->map.norm, r->parameter);
}

static bool order_filter(component *c, const row *r)
{
    return plan_filter(&c->policy.plan, &c->a, filter_threshold(c, r), may_be_definite(c),
                       c->setting->work);
}

static bool start_filter(component *c, const row *r)
{
    return set_up_filter(&c->pipeline, &c->policy.plan, filter_threshold(c, r));
}

static bool order_normal(component *c, const row *r)
{
    (void)r;
    return plan_normal(&c->policy.plan, &c->pipeline, &c->a);
}

static bool start_least_squares(component *c, const row *r)
{
    return set_up_least_squares(&c->pipeline, &c->a, r->plan ? &c->policy.plan : NULL);
}

static bool start_svd(component *c, const row *r)
{
    (void)r;
    return set_up_svd(&c->pipeline, &c->a);
}

static bool start_multigrid(component *c, const row *r)
{
    (void)r;
    const double vectors = rsmar_memory_needed(
        c->map.range.n, 1, &(rsmar_options){RSMAR_MINRES, .precondition = multigrid_apply});
    return set_up_multigrid(&c->pipeline, &c->a, room_left(c->setting) - vectors);
}

static bool start_jacobi(component *c, const row *r)
{
    (void)r;
    return set_up_jacobi(&c->pipeline, &c->a);
}

static bool start_method(component *c, const row *r)
{
    iteration_recipe recipe = {r->name, "none", UNPRECONDITIONED};
    return rsmar_method_find(r->name, &recipe.method) == RSMAR_OK &&
           iteration_begin(&c->pipeline, recipe.form) && iteration_set_up(&c->pipeline, &recipe);
}

/* The parameter of an iteration is the passes over A in one of its steps. */
static const row table[] = {
    {"svd", svd_price, NULL, start_svd},
    {"cholesky", cholesky_price, plan_shifted, start_shifted},
    {"lu", lu_price, plan_shifted, start_shifted},
    {"normal-cholesky", normal_price, order_normal, start_least_squares},
    {"multigrid", multigrid_price, NULL, start_multigrid, 7},
    {"minres", minres_price, NULL, start_method, 1, true},
    {"jacobi", jacobi_price, NULL, start_jacobi, 1, true},
    {"scaled-lsmr", scaled_lsmr_price, NULL, start_least_squares, 2, true},
    {"filter", filter_price, order_filter, start_filter},
    {"filter", filter_price, order_filter, start_filter, 0.5},
    {"filter", filter_price, order_filter, start_filter, 1},
    {"lu", large_basis_price, plan_shifted, start_shifted},
    {"rrgmres", rrgmres_price, NULL, start_method, 1, true},
    {"lsmr", lsmr_price, NULL, start_method, 2, true},
};
enum { ROWS = sizeof table / sizeof *table };
_Static_assert((int)ROWS <= (int)MOST_BACKENDS, "a policy has a place for each row");

static int index_of(const row *r)
{
    return (int)(r - table);
}

bool is_backend(const char *name)
{
    for (const row *r = table; r < table + ROWS; r++)
        if (strcmp(name, r->name) == 0)
            return true;
    return false;
}

/* ---- The choice */

typedef struct {
    const row *best;
    double price;
    double sure_price; /* of the cheapest that is no trial */
} choice;

static choice cheapest(component *c)
{
    const char *const forced = c->setting->options.backend;
    const bool asks_multigrid =
        c->setting->options.preconditioner == RSMAR_PRECONDITIONER_MULTIGRID;
    choice found = {NULL, INFINITY, INFINITY};
    for (const row *r = table; r < table + ROWS && (found.price > 1 || asks_multigrid); r++) {
        if (c->policy.is_spent[index_of(r)] || (forced && strcmp(forced, r->name) != 0))
            continue;
        const double price = r->price(c, r);
        found.sure_price = r->is_trial || r->price == multigrid_price
                               ? found.sure_price
                               : fmin(found.sure_price, price);
        if (price < found.price) {
            found.best = r;
            found.price = price;
        }
    }
    return found;
}

/* Learns from the back end that has just fallen short. */
static void learn(component *c)
{
    policy *const known = &c->policy;
    const pipeline *const p = &c->pipeline;
    known->has_large_nullity |= p->obstacle == STOP_NULLITY;
    known->has_solved_directly |= p->backend.is_direct && !p->obstacle;
    known->is_out_of_steps |= is_out_of_steps(p);
    if (p->steps.budget == 0)
        known->wasted = fmax(known->budget, 2 * known->wasted);
    known->is_spent[known->in_use] = p->steps.budget > 0;
}

static void give_budget(component *c, const choice *made)
{
    const double most = fmin(made->sure_price, c->setting->most_cost);
    if (!made->best->is_trial || isinf(most))
        return;
    c->policy.budget = fmin(most, PATIENCE * made->price);
    c->pipeline.steps.budget =
        (int64_t)fmin(c->policy.budget / step_cost(c, made->best->parameter), 0x1p62) + 1;
}

/* A named method runs with a direct back end as its preconditioner. */
static bool add_named_method(component *c)
{
    pipeline *const p = &c->pipeline;
    const rsmar_method named = c->setting->options.method;
    return named == RSMAR_AUTOMATIC || !p->backend.is_direct || pipeline_analyse(p) ||
           iteration_around(p, named);
}

/* Takes one step towards the choice: orders its factors, or sets it up. Returns whether it is
 * ready. */
static bool pursue(component *c, const choice *made)
{
    policy *const known = &c->policy;
    const row *const r = made->best;
    const int i = index_of(r);
    if (!r->plan || known->planned != i)
        factor_free(&known->plan);
    pipeline_end(&c->pipeline);
    if (r->plan && !known->plan.kind) {
        known->planned = i;
        known->is_spent[i] = !r->plan(c, r);
        known->forecast[i] = known->plan.forecast;
        return false;
    }
    const bool is_cholesky = known->plan.kind == &cholesky;
    known->in_use = i;
    if (r->set_up(c, r)) {
        give_budget(c, made);
        return add_named_method(c);
    }
    factor_free(&known->plan);
    known->is_indefinite |= is_cholesky;
    known->is_spent[i] = !is_cholesky;
    known->forecast[i] = (forecast){0};
    return false;
}

bool next_backend(component *c)
{
    forgive_overflow(c->setting->work);
    if (c->pipeline.backend.solve)
        learn(c);
    while (all_well(c->setting->work)) {
        const choice made = cheapest(c);
        if (!made.best)
            break;
        if (pursue(c, &made))
            return true;
        forgive_overflow(c->setting->work);
    }
    pipeline_end(&c->pipeline); /* the next b gets every back end again */
    factor_free(&c->policy.plan);
    c->policy = (policy){.shape = c->policy.shape};
    return false;
}

bool first_backend(component *c)
{
    return c->pipeline.backend.solve || next_backend(c);
}
