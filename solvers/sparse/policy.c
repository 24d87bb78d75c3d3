/* The choice of a back end: the cheapest row of the table in prices.c that has not failed.
 *
 * A factorisation is ordered only once it is the cheapest, and is then priced again. An iteration
 * may spend what the cheapest factorisation would. So whichever is the better, the choice costs at
 * most about twice that. */
#include "pinv/iteration.h"
#include "sparse/component.h"

#include <string.h>

enum { PATIENCE = 20 }; /* a trial may spend so many times its price */

bool is_backend(const char *name)
{
    for (const backend_row *r = backend_table; r->name; r++)
        if (strcmp(name, r->name) == 0)
            return true;
    return false;
}

typedef struct {
    const backend_row *best;
    double price;
    double sure_price; /* of the cheapest that is no trial */
} choice;

static choice cheapest(component *c)
{
    const bool asks_multigrid =
        c->setting->options.preconditioner == RSMAR_PRECONDITIONER_MULTIGRID;
    choice found = {NULL, INFINITY, INFINITY};
    for (const backend_row *r = backend_table; r->name && (found.price > 1 || asks_multigrid);
         r++) {
        if (c->policy.is_spent[r - backend_table] || !is_allowed(&c->pipeline, r->name))
            continue;
        const double price = r->price(c, r);
        found.sure_price = r->is_trial || strcmp(r->name, "multigrid") == 0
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
    known->has_large_nullity |= p->known.obstacle == LARGE_NULLITY;
    known->has_solved_directly |= p->backend.is_direct && !p->known.obstacle;
    known->is_out_of_steps |= p->is_out_of_steps;
    if (p->trial_steps == 0)
        known->wasted = fmax(known->budget, 2 * known->wasted);
    known->is_spent[known->row - backend_table] = p->trial_steps > 0;
}

static void give_budget(component *c, const choice *made)
{
    const double most = fmin(made->sure_price, c->setting->most_cost);
    c->pipeline.has_fallback = isfinite(most);
    if (!made->best->is_trial || isinf(most))
        return;
    c->policy.budget = fmin(most, PATIENCE * made->price);
    c->pipeline.trial_steps =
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
    const backend_row *const r = made->best;
    const ptrdiff_t i = r - backend_table;
    if (known->row != r || c->pipeline.backend.solve || c->factor.held > 0)
        factor_free(&c->factor);
    pipeline_end(&c->pipeline);
    known->row = r;
    if (r->plan && !c->factor.kind) {
        known->is_spent[i] = !r->plan(c);
        known->has_lacked_room |= known->is_spent[i];
        known->forecast[i] = c->factor.forecast;
        return false;
    }
    const bool is_cholesky = c->factor.kind == &cholesky;
    if (r->set_up(c)) {
        give_budget(c, made);
        return add_named_method(c);
    }
    known->has_lacked_room |= c->factor.lacks_memory;
    factor_free(&c->factor);
    known->is_indefinite |= is_cholesky;
    known->is_spent[i] = !is_cholesky;
    known->forecast[i] = (forecast){0};
    return false;
}

bool cheapest_backend(pipeline *p)
{
    component *const c = (component *)p;
    workspace *const work = c->setting->work;
    const bool met_limit = forgive_limit(work);
    forgive_overflow(work);
    if (c->pipeline.backend.solve) {
        learn(c);
        c->policy.is_spent[c->policy.row - backend_table] |= met_limit;
    }
    while (all_well(work)) {
        const choice made = cheapest(c);
        if (!made.best)
            break;
        if (pursue(c, &made))
            return true;
        if (forgive_limit(work))
            c->policy.has_lacked_room = c->policy.is_spent[made.best - backend_table] = true;
        forgive_overflow(work);
    }
    pipeline_end(&c->pipeline); /* the next b gets every back end again */
    factor_free(&c->factor);
    c->policy = (policy){.shape = c->policy.shape, .has_lacked_room = c->policy.has_lacked_room};
    return false;
}
