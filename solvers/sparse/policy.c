/* The choice of a back end: the cheapest row of the table below that has not failed.
 *
 * A factorisation is ordered only once it is the cheapest, and is then priced again. An iteration
 * may spend what the cheapest factorisation would. So whichever is the better, the choice costs at
 * most about twice that. */
#include "core/thresholds.h"
#include "pinv/iteration.h"
#include "pinv/search.h"
#include "sparse/backends/backends.h"
#include "sparse/backends/multigrid.h"
#include "sparse/prices.h"

#include <string.h>

enum {
    PATIENCE = 20,        /* a trial may spend so many times its price */
    FEW_NULL_VECTORS = 32 /* more cost more than the filter does */
};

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

int index_of(const row *r)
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
    c->pipeline.steps.has_fallback = isfinite(most);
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
    workspace *const work = c->setting->work;
    const bool met_limit = forgive_limit(work);
    forgive_overflow(work);
    if (c->pipeline.backend.solve) {
        learn(c);
        c->policy.is_spent[c->policy.in_use] |= met_limit;
    }
    while (all_well(work)) {
        const choice made = cheapest(c);
        if (!made.best)
            break;
        if (pursue(c, &made))
            return true;
        if (forgive_limit(work))
            c->policy.is_spent[index_of(made.best)] = true;
        forgive_overflow(work);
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
