#include "experiments/check/record.h"

#include "experiments/check/band.h"
#include "experiments/check/coverage.h"
#include "experiments/check/exhaustion.h"
#include "experiments/check/milestones.h"
#include "experiments/check/stretches.h"

#include <inttypes.h>
#include <math.h>

typedef struct {
    pool *memory;
    baseline *made;
    const baseline *old;
    const experiment *x;
    const curve *runs; /* by copy, then as the experiment's curves */
    findings *found;
} recording;

static void add_claim(const recording *r, const scenario *s, const claim *c)
{
    baseline_claim made = {claim_identity(r->memory, s->id, c)};
    const baseline_claim *const old = baseline_claim_of(r->old, made.identity);
    made.sentence = claim_sentence(r->memory, s->id, c);
    if (!claim_is_selected(c, r->x->curves + s->first_curve, s->curve_count)) {
        if (old)
            *APPEND(r->memory, r->made->claims, r->made->claim_count) =
                (baseline_claim){old->identity, old->held, made.sentence};
        return;
    }
    for (size_t copy = 0; copy < (size_t)r->made->copies; copy++)
        made.held +=
            claim_holds(c, r->runs + copy * r->x->curve_count + s->first_curve, s->curve_count);
    *APPEND(r->memory, r->made->claims, r->made->claim_count) = made;
    if (c->expected == CLAIM_DEPENDS && made.held == r->made->copies)
        text_printf(&r->found->idle_claims, "  %s\n", made.sentence);
    if (old && ((old->held == r->old->copies && made.held == 0) ||
                (old->held == 0 && made.held == r->made->copies)))
        text_printf(&r->found->changes, "  %-8s %s: it now %s\n", made.held ? "better" : "worse",
                    made.sentence, made.held ? "holds" : "fails");
}

/* A baseline of version 1 has only a band, whose lowest edges bound the best level. */
static milestones milestones_of(const baseline_curve *c, bool as_the_better)
{
    if (c->milestones.has_best)
        return c->milestones;
    double low = INFINITY, high = INFINITY;
    for (const band_row *row = c->band.rows; row < c->band.rows + c->band.count; row++) {
        low = fmin(low, fmin(row->allowed.low, row->between.low));
        high = fmin(high, row->allowed.high);
    }
    return (milestones){true, {as_the_better ? high : low, high}};
}

static void describe_change(const recording *r, const baseline_curve *now, const history *h)
{
    SCOPED_POOL(memory);
    const baseline_curve *const old = baseline_curve_of(r->old, now->id);
    const metric *const m = now->band.metric;
    if (!old || old->band.metric != m) {
        if (r->old->curve_count > 0)
            text_printf(&r->found->changes, "  %-8s %s\n", "new", now->id);
        return;
    }
    const milestones *const ours = &now->milestones;
    const milestones as_better = milestones_of(old, true), as_worse = milestones_of(old, false);
    const char *const worse = milestones_differ(&memory, &as_better, ours, ours, m);
    const char *const better = milestones_differ(&memory, ours, &as_worse, ours, m);
    const departure left = band_departure(&memory, &old->band, h);
    if (worse)
        text_printf(&r->found->changes, "  %-8s %s: %s\n", "worse", now->id, worse);
    if (better)
        text_printf(&r->found->changes, "  %-8s %s: %s\n", "better", now->id, better);
    const series values = series_of(h, m);
    const char *const shifted = stretches_missed(&memory, &old->band, &values);
    if (!worse && !better && (shifted || left.first))
        text_printf(&r->found->changes, "  %-8s %s: %s\n", "changed", now->id,
                    shifted      ? shifted
                    : left.worst ? left.worst
                                 : left.first);
}

static void describe_coverage(const recording *r, const baseline_curve *made, const history *h)
{
    SCOPED_POOL(memory);
    const coverage seen = coverage_of(&memory, &made->band, h);
    const char *const slack = milestones_slack(&memory, &made->milestones, made->band.metric);
    r->found->stretches += seen.stretches;
    r->found->guarded += seen.guarded;
    if (slack)
        text_printf(&r->found->slack, "  %s: %s\n", made->id, slack);
    if (seen.blind)
        text_printf(&r->found->slack, "  %s: %s\n", made->id, seen.blind);
}

static const curve *run_of(const recording *r, size_t number, size_t copy)
{
    return &r->runs[copy * r->x->curve_count + number];
}

/* A stored history has no rounding of its own. */
static exhaustion exhaustion_of(const recording *r, size_t number)
{
    SCOPED_POOL(scratch);
    const curve *const c = run_of(r, number, 0);
    const size_t count = (size_t)r->made->copies;
    history *const copies = NEW(&scratch, history, count);
    for (size_t copy = 0; copy < count; copy++)
        copies[copy] = run_of(r, number, copy)->history;
    return c->method->origin == STORED_HISTORY ? (exhaustion){0} : find_exhaustion(copies, count);
}

static void add_column(const recording *r, size_t number, const metric *m)
{
    SCOPED_POOL(scratch);
    const curve *const c = run_of(r, number, 0);
    const case_spec *const spec = &c->scenario->spec;
    const size_t count = (size_t)r->made->copies;
    const exhaustion exhausted = exhaustion_of(r, number);
    series *const copies = NEW(&scratch, series, count);
    for (size_t copy = 0; copy < count; copy++)
        copies[copy] = series_of(&run_of(r, number, copy)->history, m);
    baseline_curve made = {copy_of(r->memory, c->id), baseline_key(r->memory, c),
                           band_measure(r->memory, copies, count, exhausted.row,
                                        m != spec->metric && m->kind == JUDGES)};
    stretches_measure(r->memory, &made.band, copies, count, exhausted.is_noise_sampled);
    /* Rounding decides where the library's preconditioned cycles end, and so its counts. */
    for (size_t k = 0; is_preconditioned_by_library(c->method) && k < made.band.count; k++)
        made.band.rows[k].products = -1;
    if (m == spec->metric) {
        /* Other arithmetic may gain nothing from the steps that follow an exhaustion. */
        for (series *s = copies; s < copies + count && !exhausted.is_noise_sampled; s++)
            s->count = is_noise(&made.band, s->count - 1) ? exhausted.row + 1 : s->count;
        made.milestones = milestones_measure(r->memory, copies, count, spec->settings.tolerance);
        made.versions = versions_copy(r->memory, &c->outcome.versions);
        describe_change(r, &made, &c->history);
        describe_coverage(r, &made, &c->history);
    }
    *APPEND(r->memory, r->made->curves, r->made->curve_count) = made;
}

/* The case's metric comes first, and then its other columns. A quantity that the config does not
 * name may be a time, and is not guarded. */
static void add_curve(const recording *r, size_t number)
{
    const case_spec *const spec = &r->x->curves[number].scenario->spec;
    const history *const h = &r->runs[number].history;
    size_t start = 0;
    while (spec->columns.all[start] != spec->metric)
        start++;
    for (size_t i = 0; i < spec->columns.count; i++) {
        const metric *const m = spec->columns.all[(start + i) % spec->columns.count];
        if (!history_gives(h, m))
            continue;
        add_column(r, number, m);
        const series values = without_gaps(r->memory, (series[]){series_of(h, m)});
        if (!m->of && best_value(&values) < 0)
            add_column(r, number, metric_named(r->memory, format(r->memory, "-%s", m->name)));
    }
}

static void add_or_keep_curve(const recording *r, size_t number)
{
    const curve *const c = &r->x->curves[number];
    if (c->limit == LIMIT_RECORDED && c->skipped != NOT_APPLICABLE)
        choice_set(r->memory, &r->made->choices,
                   (choice){"limit", format(r->memory, "%" PRId64, c->max_iterations),
                            limit_key(r->memory, c), c->id});
    if (!c->skipped)
        add_curve(r, number);
    for (size_t i = 0; c->skipped == NOT_SELECTED && i < r->old->curve_count; i++)
        if (same(r->old->curves[i].id, c->id))
            *APPEND(r->memory, r->made->curves, r->made->curve_count) = r->old->curves[i];
}

void baseline_record(pool *memory, baseline *b, const baseline *old, const experiment *x,
                     const curve *runs, findings *found)
{
    const recording r = {memory, b, old, x, runs, found};
    for (size_t i = 0; i < x->chosen.count; i++)
        choice_set(memory, &b->choices, x->chosen.all[i]);
    for (const scenario *s = x->scenarios; s < x->scenarios + x->config->case_count; s++) {
        if (needs_reference(&s->spec) && (s->system.solution || has_verified_reference(old, s->id)))
            note_verified_reference(memory, b, s->id);
        for (size_t i = 0; i < s->spec.claim_count; i++)
            add_claim(&r, s, &s->spec.claims[i]);
    }
    for (size_t i = 0; i < x->curve_count; i++)
        add_or_keep_curve(&r, i);
}
