#include "experiments/run/copies.h"

#include "experiments/run/schedule.h"

#include <inttypes.h>
#include <math.h>

static bool is_sound(const curve *c, error *e)
{
    if (c->failure && !c->skipped) {
        *e = *c->failure;
        return fail_at(e, "%s", c->id);
    }
    if (c->scenario->out_of_range && !c->skipped)
        return fail(e, NOT_MET, "%s: %s", c->scenario->id, c->scenario->out_of_range->message);
    const double *const r = history_values(&c->history, RESIDUAL);
    const double *const a_r = history_values(&c->history, A_RESIDUAL);
    for (int64_t k = 0; k < c->history.count; k++)
        if (!isfinite((r ? r[k] : 0) + (a_r ? a_r[k] : 0)))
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
        const int64_t steps = last_step(&trials[i].history);
        const int64_t wanted =
            trials[i].has_levelled_off && !same(trials[i].outcome.stop, "tolerance")
                ? steps
                : 2 * steps + 8;
        c->limit = LIMIT_RECORDED;
        c->max_iterations = wanted < c->max_iterations ? wanted : c->max_iterations;
    }
    return true;
}

const curve *run_copies(pool *memory, experiment *x, int64_t copies, error *e)
{
    const size_t count = x->curve_count * (size_t)copies;
    curve *const runs = NEW(memory, curve, count);
    if (!choose_limits(x, e))
        return NULL;
    for (size_t k = 0; k < count; k++) {
        runs[k] = x->curves[k % x->curve_count];
        runs[k].copy = (uint32_t)(k / x->curve_count);
    }
    curves_trace(memory, runs, count, &(schedule){0});
    for (size_t k = 0; k < count; k++)
        if (!is_sound(&runs[k], e))
            return NULL;
    return check_quantities(x, runs, e) ? runs : NULL;
}
