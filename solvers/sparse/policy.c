/* The choice of a back end: the cheapest row of the table in prices.c that has not failed.
 *
 * A price may be wrong, so no attempt may spend much more than the next best would cost. An
 * iteration gets the price of the cheapest factorisation. A search for null vectors gets that of
 * the cheapest back end that needs none. What an attempt has shown then goes into the prices. */
#include "pinv/iteration.h"
#include "sparse/component.h"

#include <string.h>

enum { PATIENCE = 10 }; /* a trial may spend so many times its price */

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
    double sure_price, price_without_basis; /* the least of their kinds */
} choice;

static choice cheapest(component *c)
{
    const bool asks_multigrid =
        c->setting->options.preconditioner == RSMAR_PRECONDITIONER_MULTIGRID;
    choice found = {NULL, INFINITY, INFINITY, INFINITY};
    for (const backend_row *r = backend_table; r->name && (found.price > 1 || asks_multigrid);
         r++) {
        if (c->policy.is_spent[r - backend_table] || !is_allowed(&c->pipeline, r->name))
            continue;
        const double price = r->price(c, r);
        if (r->traits & SURE)
            found.sure_price = fmin(found.sure_price, price);
        if (!(r->traits & NEEDS_BASIS))
            found.price_without_basis = fmin(found.price_without_basis, price);
        if (price < found.price) {
            found.best = r;
            found.price = price;
        }
    }
    return found;
}

/* After factors have failed. Returns whether they were shifted only in part, and so get another
 * turn. */
static bool changes_factors(component *c)
{
    const bool was_partial = c->factor.is_partly_shifted;
    c->policy.needs_whole_shift |= was_partial;
    c->policy.forecast[c->policy.row - backend_table] = (forecast){0};
    return was_partial;
}

/* Learns from the back end that has just fallen short. One that only ran out of its budget may be
 * tried again, with a larger one. */
static void learn(component *c)
{
    policy *const known = &c->policy;
    const pipeline *const p = &c->pipeline;
    const double room = (double)p->backend.most_null_vectors;
    const bool has_many = p->known.obstacle == LARGE_NULLITY;
    const bool had_no_room =
        has_many && p->known.likely_nullity > 0 && room + 1 < most_null_vectors(c);
    known->nullity =
        fmax(known->nullity, has_many && !had_no_room ? fmax(p->known.likely_nullity, room + 1)
                                                      : p->known.likely_nullity);
    known->steps = known->row->traits & TRIAL ? (double)p->known.longest_solve : known->steps;
    known->is_beyond_iterations |=
        !p->known.obstacle && (p->backend.is_direct || is_beyond_iteration(p));
    known->is_out_of_steps |= p->is_out_of_steps;
    if (p->trial_steps == 0)
        known->wasted = fmax(known->budget, 2 * known->wasted);
    known->is_spent[known->row - backend_table] =
        p->trial_steps > 0 && !had_no_room && !changes_factors(c);
}

/* The search may find twice the null vectors that are known. Beyond that it may spend what a back
 * end with no basis would, and what its factors have cost. */
static int64_t affordable_nullity(component *c, const choice *made)
{
    const backend_row *const r = made->best;
    const double known = c->policy.nullity, most = most_null_vectors(c);
    const double limit =
        (r->plan ? 2 : 1) * made->price + fmin(made->price_without_basis, c->setting->most_cost);
    while (c->policy.nullity < most && r->price(c, r) < limit)
        c->policy.nullity = 1.25 * c->policy.nullity + 1;
    const double affordable = fmax(c->policy.nullity, 2 * known + 2);
    c->policy.nullity = known;
    return (int64_t)fmin(affordable, most);
}

static void give_budget(component *c, const choice *made)
{
    const double most = fmin(made->sure_price, c->setting->most_cost);
    c->pipeline.has_fallback = isfinite(most);
    if (made->best->traits & NEEDS_BASIS)
        c->pipeline.backend.most_null_vectors = affordable_nullity(c, made);
    if (!(made->best->traits & TRIAL) || isinf(most))
        return;
    c->policy.budget = fmin(most, PATIENCE * made->price);
    c->pipeline.trial_steps = (int64_t)fmin(steps_for(c, made->best, c->policy.budget), 0x1p62) + 1;
}

/* A named method runs with a direct back end as its preconditioner. */
static bool add_named_method(component *c)
{
    pipeline *const p = &c->pipeline;
    const rsmar_method named = c->setting->options.method;
    return named == RSMAR_AUTOMATIC || !p->backend.is_direct || pipeline_analyse(p) ||
           iteration_around(p, named);
}

/* Where A is singular, factors that are shifted only in part have pivots of mere rounding noise,
 * and may hide a null vector. So they must first show that there is none. */
static bool has_sound_factors(component *c)
{
    if (!c->factor.is_partly_shifted)
        return true;
    c->pipeline.backend.most_null_vectors = 0;
    return !pipeline_analyse(&c->pipeline) && c->pipeline.known.spectrum.nullity == 0;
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
    if (r->set_up(c) && has_sound_factors(c)) {
        give_budget(c, made);
        return add_named_method(c);
    }
    known->has_lacked_room |= c->factor.lacks_memory;
    known->is_indefinite |= is_cholesky;
    known->is_spent[i] = !changes_factors(c) && !is_cholesky;
    factor_free(&c->factor);
    return false;
}

/* Each is a null vector of a square matrix, or of its transpose. */
static double empty_lines(const sparse *a)
{
    double count[2] = {0};
    for (side s = RIGHT; s <= LEFT; s++)
        for (int64_t i = 0; i < a->rows[s].rows; i++)
            count[s] += a->rows[s].row_start[i] == a->rows[s].row_start[i + 1];
    return fmax(count[RIGHT], count[LEFT]);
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
        c->policy.has_lacked_room |= met_limit || p->known.obstacle == OUT_OF_MEMORY;
    }
    if (!c->policy.row)
        c->policy.nullity = empty_lines(&c->a);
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

/* A back end that does not suit A is not to blame, if one that does had no room. */
outcome cause_of_failure(const component *c, outcome stop)
{
    const bool is_unsuited = stop == UNSUITED || stop == NOT_RANGE_SYMMETRIC;
    return is_unsuited && c->policy.has_lacked_room ? OUT_OF_MEMORY : stop;
}
