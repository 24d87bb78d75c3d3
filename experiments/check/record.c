#include "experiments/check/record.h"

#include "experiments/check/claims.h"
#include "experiments/run/schedule.h"

#include <inttypes.h>
#include <math.h>

typedef struct {
    pool *memory;
    baseline *made;
    const baseline *old;
    const experiment *x;
    const curve *runs; /* by copy, then as the experiment's curves */
    text *changes;
} recording;

static bool is_sound(const curve *c, error *e)
{
    if (c->failure && !c->excuse) {
        *e = *c->failure;
        return fail_at(e, "%s", c->id);
    }
    if (c->scenario->out_of_range && !c->excuse)
        return fail(e, NOT_MET, "%s: %s", c->scenario->id, c->scenario->out_of_range->message);
    for (int64_t k = 0; k < c->history.count; k++)
        if (!isfinite(c->history.at[k].value[RESIDUAL] + c->history.at[k].value[A_RESIDUAL]))
            return fail(e, NOT_MET,
                        "%s: step %" PRId64
                        " is not finite, which a check never passes; lower its iterations",
                        c->id, k);
    return true;
}

/* A first run shows where each curve levels off, and every copy then takes that many steps. A curve
 * that ended by itself is left room to do so later. */
static bool choose_limits(experiment *x, error *e)
{
    SCOPED_POOL(scratch);
    curve *const trials = NEW(&scratch, curve, x->curve_count);
    for (size_t i = 0; i < x->curve_count; i++) {
        curve *const c = &x->curves[i];
        if (c->limit == LIMIT_RECORDED && !c->failure) {
            c->limit = LIMIT_BUDGET;
            c->max_iterations = budget_limit(c->method, size_of(system_of(c)));
        }
        trials[i] = *c;
        trials[i].reused = c->limit != LIMIT_BUDGET;
    }
    curves_trace(&scratch, trials, x->curve_count, &(schedule){0});
    for (size_t i = 0; i < x->curve_count; i++) {
        curve *const c = &x->curves[i];
        if (!is_sound(&trials[i], e))
            return false;
        if (c->limit != LIMIT_BUDGET || c->failure)
            continue;
        const int64_t steps = last_row(&trials[i].history)->step;
        const int64_t wanted = trials[i].has_levelled_off && !same(trials[i].stop, "tolerance")
                                   ? steps
                                   : 2 * steps + 8;
        c->limit = LIMIT_RECORDED;
        c->max_iterations = wanted < c->max_iterations ? wanted : c->max_iterations;
    }
    return true;
}

static void add_claim(const recording *r, const scenario *s, const cJSON *claim)
{
    baseline_claim made = {claim_statement(r->memory, s, claim)};
    const baseline_claim *const old = baseline_claim_of(r->old, made.statement);
    if (!claim_is_selected(claim, r->x->curves + s->first_curve, s->curve_count)) {
        if (old)
            *APPEND(r->memory, r->made->claims, r->made->claim_count) = *old;
        return;
    }
    for (size_t copy = 0; copy < (size_t)r->made->copies; copy++)
        made.held +=
            claim_holds(claim, r->runs + copy * r->x->curve_count + s->first_curve, s->curve_count);
    *APPEND(r->memory, r->made->claims, r->made->claim_count) = made;
    if (old && ((old->held == r->old->copies && made.held == 0) ||
                (old->held == 0 && made.held == r->made->copies)))
        text_printf(r->changes, "  %-8s %s: it now %s\n", made.held ? "better" : "worse",
                    made.statement, made.held ? "holds" : "fails");
}

/* A baseline of version 1 has only a band, whose lowest edges bound the best level. */
static milestones milestones_of(const baseline_curve *c, bool as_the_better)
{
    if (c->milestones.has_best)
        return c->milestones;
    double low = INFINITY, high = INFINITY;
    for (const band_row *row = c->band.rows; row < c->band.rows + c->band.count; row++) {
        low = fmin(low, fmin(row->low, row->floor));
        high = fmin(high, row->high);
    }
    return (milestones){true, {as_the_better ? high : low, high}};
}

static void describe_change(const recording *r, const baseline_curve *now, const history *h)
{
    SCOPED_POOL(memory);
    const baseline_curve *const old = baseline_curve_of(r->old, now->id);
    const metric m = now->band.metric;
    if (!old || old->band.metric != m) {
        if (r->old->curve_count > 0)
            text_printf(r->changes, "  %-8s %s\n", "new", now->id);
        return;
    }
    const milestones *const ours = &now->milestones;
    const milestones as_better = milestones_of(old, true), as_worse = milestones_of(old, false);
    const char *const worse = milestones_differ(&memory, &as_better, ours, ours, m);
    const char *const better = milestones_differ(&memory, ours, &as_worse, ours, m);
    const departure left = band_departure(&memory, &old->band, h);
    if (worse)
        text_printf(r->changes, "  %-8s %s: %s\n", "worse", now->id, worse);
    if (better)
        text_printf(r->changes, "  %-8s %s: %s\n", "better", now->id, better);
    if (!worse && !better && left.first)
        text_printf(r->changes, "  %-8s %s: %s\n", "changed", now->id,
                    left.worst ? left.worst : left.first);
}

/* The case's metric comes first, and then the history's other columns. */
static void add_curve(const recording *r, size_t number)
{
    SCOPED_POOL(scratch);
    const curve *const c = &r->x->curves[number];
    const case_spec *const spec = &c->scenario->spec;
    const size_t count = (size_t)r->made->copies;
    history *const copies = NEW(&scratch, history, count);
    for (size_t copy = 0; copy < count; copy++)
        copies[copy] = r->runs[copy * r->x->curve_count + number].history;
    for (metric i = 0; i < METRICS; i++) {
        const metric m = (spec->metric + i) % METRICS;
        if (!copies->has[m])
            continue;
        baseline_curve made = {format(r->memory, "%s", c->id),
                               short_hash(r->memory, curve_settings(c)),
                               band_measure(r->memory, copies, count, m, i > 0)};
        /* Rounding decides where the library's preconditioned cycles end, and so its counts. */
        for (size_t k = 0; is_preconditioned_by_library(c->method) && k < made.band.count; k++)
            made.band.rows[k].products = -1;
        if (i == 0) {
            made.milestones = milestones_measure(r->memory, copies, count, m, spec->tolerance);
            describe_change(r, &made, copies);
        }
        *APPEND(r->memory, r->made->curves, r->made->curve_count) = made;
    }
}

static void add_or_keep_curve(const recording *r, size_t number)
{
    const curve *const c = &r->x->curves[number];
    if (c->limit == LIMIT_RECORDED && c->excuse != NOT_APPLICABLE)
        choice_set(r->memory, &r->made->choices,
                   (choice){"limit", format(r->memory, "%" PRId64, c->max_iterations),
                            limit_key(r->memory, c), c->id});
    if (!c->excuse)
        add_curve(r, number);
    for (size_t i = 0; c->excuse == NOT_SELECTED && i < r->old->curve_count; i++)
        if (same(r->old->curves[i].id, c->id))
            *APPEND(r->memory, r->made->curves, r->made->curve_count) = r->old->curves[i];
}

bool baseline_record(pool *memory, baseline *b, const baseline *old, experiment *x, text *changes,
                     error *e)
{
    SCOPED_POOL(scratch);
    const size_t count = x->curve_count * (size_t)b->copies;
    curve *const runs = NEW(&scratch, curve, count);
    if (!choose_limits(x, e))
        return false;
    for (size_t k = 0; k < count; k++) {
        runs[k] = x->curves[k % x->curve_count];
        runs[k].copy = (uint32_t)(k / x->curve_count);
    }
    curves_trace(&scratch, runs, count, &(schedule){0});
    for (size_t k = 0; k < count; k++)
        if (!is_sound(&runs[k], e))
            return false;
    const recording r = {memory, b, old, x, runs, changes};
    for (size_t i = 0; i < x->chosen.count; i++)
        choice_set(memory, &b->choices, x->chosen.all[i]);
    for (const scenario *s = x->scenarios; s < x->scenarios + x->config->case_count; s++) {
        const cJSON *claim = NULL;
        if (s->spec.wants[ERROR] && (s->system.solution || has_verified_reference(old, s->id)))
            note_verified_reference(memory, b, s->id);
        cJSON_ArrayForEach (claim, json_get(s->spec.json, "claims"))
            add_claim(&r, s, claim);
    }
    for (size_t i = 0; i < x->curve_count; i++)
        add_or_keep_curve(&r, i);
    return true;
}
