#include "experiments/check/compare.h"

#include "experiments/check/band.h"
#include "experiments/check/milestones.h"
#include "experiments/check/stretches.h"

#include <math.h>

/* The worst comes first, since a curve's first step outside its band is always close to it. */
static const char *departure_from(pool *memory, const baseline_curve *stored, const history *h)
{
    const departure left = band_departure(memory, &stored->band, h);
    const series values = series_of(h, stored->band.metric);
    const char *worst = joined(memory, milestones_missed(memory, &stored->milestones, &values),
                               stretches_missed(memory, &stored->band, &values));
    if (!worst && left.worst)
        worst = format(memory, "furthest outside at %s", left.worst);
    if (!worst || !left.first)
        return worst ? worst : left.first;
    return format(memory, "%s; %s%s", worst,
                  starts_with(left.first, "step") ? "first outside at " : "", left.first);
}

static bool has_unverified_errors(const baseline *b, const baseline_curve *stored, const curve *c)
{
    return is_error_to_reference(stored->band.metric) && c->outcome.reference.exists &&
           !has_verified_reference(b, c->scenario->id);
}

static void open_below(interval *allowed, double level, double least)
{
    allowed->low = allowed->low < level ? least : allowed->low;
}

/* An unverified reference had rounding errors of its own. Where they were the floor, the curve may
 * now lie lower. */
static baseline_curve without_floor(pool *memory, const baseline_curve *stored, const curve *c)
{
    const double level = log10(fmax(reference_floor(c->outcome.reference.error_estimate), 1e-12));
    const double least = series_of(&c->history, stored->band.metric).least;
    baseline_curve opened = *stored;
    opened.band.rows = NEW(memory, band_row, stored->band.count);
    for (size_t i = 0; i < stored->band.count; i++) {
        band_row *const row = &opened.band.rows[i];
        *row = stored->band.rows[i];
        open_below(&row->allowed, level, least);
        open_below(&row->between, level, least);
    }
    return opened;
}

/* Returns the first of the curve's columns from which it departs, or else the first of all. */
static const baseline_curve *first_departing(pool *memory, const baseline *b, const curve *c,
                                             const char **words)
{
    for (const baseline_curve *stored = b->curves; stored < b->curves + b->curve_count; stored++) {
        if (!same(stored->id, c->id) || !history_values(&c->history, stored->band.metric))
            continue;
        const baseline_curve held =
            has_unverified_errors(b, stored, c) ? without_floor(memory, stored, c) : *stored;
        if ((*words = departure_from(memory, &held, &c->history)))
            return stored;
    }
    return baseline_curve_of(b, c->id);
}

/* Over the steps that both have. */
static bool has_recorded_residuals(const baseline *b, const curve *c)
{
    SCOPED_POOL(memory);
    for (const baseline_curve *stored = b->curves; stored < b->curves + b->curve_count; stored++) {
        if (!same(stored->id, c->id) || stored->band.metric != RESIDUAL)
            continue;
        history shared = c->history;
        const int64_t recorded = stored->band.rows[stored->band.count - 1].step + 1;
        shared.count = shared.count < recorded ? shared.count : recorded;
        const char *const first = band_departure(&memory, &stored->band, &shared).first;
        return !first || !starts_with(first, "step");
    }
    return false;
}

/* Why the baseline, and not the curve, is at fault; or NULL. */
static const char *fault_of_baseline(pool *memory, const baseline *b,
                                     const baseline_curve *departed, const curve *c,
                                     bool is_outdated)
{
    const metric *const unfit = c->scenario->unfit_metric;
    if (is_outdated && baseline_curve_of(b, c->id)->band.metric == unfit)
        return format(
            memory,
            "the baseline recorded a false value: it judged this system by %s, which does "
            "not vanish at its solution; record the baseline again",
            unfit->name);
    if (is_outdated)
        return "the baseline is outdated: the matrix, b or a setting has changed";
    if (has_unverified_errors(b, departed, c) && has_recorded_residuals(b, c))
        return "the residuals are as recorded, so the baseline probably recorded false errors: its "
               "reference solution was not verified, as today's is; record the baseline again";
    return NULL;
}

/* One that the config names. Released baselines may lack a column that judges, and still pass. */
static const metric *unguarded_column(const baseline *b, const curve *c)
{
    const metric_list *const named = &c->scenario->spec.columns;
    for (size_t i = 0; i < named->count; i++) {
        bool is_guarded = (named->all[i]->of && named->all[i] <= TRUE_ERROR) ||
                          !history_gives(&c->history, named->all[i]);
        for (size_t k = 0; k < b->curve_count && !is_guarded; k++)
            is_guarded = same(b->curves[k].id, c->id) &&
                         same(b->curves[k].band.metric->name, named->all[i]->name);
        if (!is_guarded)
            return named->all[i];
    }
    return NULL;
}

static const metric *dropped_column(const baseline *b, const curve *c)
{
    for (const baseline_curve *stored = b->curves; stored < b->curves + b->curve_count; stored++)
        if (same(stored->id, c->id) && !history_values(&c->history, stored->band.metric))
            return stored->band.metric;
    return NULL;
}

comparison compare_with_baseline(pool *memory, const baseline *b, const curve *c)
{
    const char *words = NULL;
    const baseline_curve *const stored = first_departing(memory, b, c, &words);
    const bool is_outdated = !same(stored->settings, baseline_key(memory, c));
    if (words || is_outdated)
        return (comparison){
            joined(memory, fault_of_baseline(memory, b, stored, c, is_outdated), words),
            &stored->band};
    const metric *const unguarded = unguarded_column(b, c);
    return (comparison){.unguarded = unguarded, .dropped = unguarded ? NULL : dropped_column(b, c)};
}
