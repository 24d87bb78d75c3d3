#include "experiments/run/limits.h"

#include <math.h>

enum { FEWEST_BUDGET_STEPS = 100, MOST_BUDGET_STEPS = 20000 };
/* A curve is followed for at least this many steps after its last gain. */
enum { FEWEST_STEPS_AFTER = 8 };

static bool keeps_whole_basis(const method_spec *m)
{
    return m->info->stores_basis && m->settings.restart == 0;
}

double work_of(const method_spec *m, system_size size, int64_t steps, double passes)
{
    const double n = (double)size.order, k = (double)steps;
    const double depth = m->settings.restart > 0 ? fmin((double)m->settings.restart, k) : k;
    /* Nothing is known of an outside method, which may keep a basis too. */
    const double reads = m->info->stores_basis || is_code(m) ? passes : 0;
    return k * (20 * ((double)size.nonzeros + n) + reads * n * depth / 2);
}

int64_t budget_limit(const method_spec *m, system_size size)
{
    enum { PASSES = 4 };
    /* An outside method may allocate for all its steps at once, so it is not promised too many. */
    const int64_t useful = is_code(m) ? FEWEST_BUDGET_STEPS + 10 * size.order
                           : keeps_whole_basis(m) && !is_preconditioned_by_library(m)
                               ? size.order + FEWEST_STEPS_AFTER
                               : MOST_BUDGET_STEPS;
    int64_t steps = useful < MOST_BUDGET_STEPS ? useful : MOST_BUDGET_STEPS;
    while (steps > FEWEST_BUDGET_STEPS && work_of(m, size, steps, PASSES) > WORK_BUDGET)
        steps--;
    return steps;
}

descent descent_start(const method_spec *m, const metric *watched, int64_t order)
{
    return (descent){watched, order, keeps_whole_basis(m)};
}

/* Until a curve has lost half the digits of a double, a level stretch may well be a plateau. */
static bool may_be_on_plateau(const descent *d)
{
    return d->best > 1e-8 * d->first;
}

/* The steps to wait for another gain. In exact arithmetic a plateau lasts `order` steps at most. */
static double patience(const descent *d)
{
    const double so_far = (double)d->last_gain;
    if (may_be_on_plateau(d))
        return fmax(2 * so_far, (double)d->order);
    return d->best > 1e-12 * d->first ? so_far : so_far / 4;
}

/* On a plateau a small gain counts, and so does one in either residual, since the method may
 * minimise another norm than the one that is drawn. Further down, only a halving counts. */
static void note_gains(descent *d, const history *h)
{
    const metric *const watched[] = {RESIDUAL, A_RESIDUAL, d->metric};
    const bool is_early = may_be_on_plateau(d);
    for (size_t i = 0; i < COUNT(d->at_last_gain); i++) {
        const double now = last_value(h, watched[i]);
        const double gain = is_early && watched[i] == d->metric ? 1.2 : 2;
        if (d->steps == 0 ||
            ((watched[i] == d->metric || is_early) && gain * now < d->at_last_gain[i])) {
            d->at_last_gain[i] = now;
            d->last_gain = d->steps;
        }
    }
}

bool has_levelled_off(descent *d, const history *h)
{
    const double near = 100, blown_up = 1e20, value = last_value(h, d->metric);
    if ((d->steps = last_step(h)) == 0)
        d->first = d->best = value;
    d->best = fmin(d->best, value);
    note_gains(d, h);
    if (value <= near * d->best)
        d->last_near_best = d->steps;
    const double level_for = (double)(d->steps - d->last_gain);
    const double astray_for = (double)(d->steps - d->last_near_best);
    /* A method may climb far above its start before it falls, so only one that fell has gone
     * astray. */
    const bool has_fallen = near * d->best < d->first;
    return level_for >= fmax(FEWEST_STEPS_AFTER, patience(d)) ||
           (has_fallen && astray_for >= fmax(FEWEST_STEPS_AFTER, (double)d->last_gain / 2)) ||
           (d->exhausts_space && d->steps >= d->order + FEWEST_STEPS_AFTER) ||
           !(value <= blown_up * d->first);
}

/* Compares the mean level of its last stretch with that of its lowest. */
bool has_turned_upward(const series *s)
{
    enum { STRETCHES = 50, SHORTEST = 3 };
    const double decades = 1;
    const int64_t length = s->count / STRETCHES > SHORTEST ? s->count / STRETCHES : SHORTEST;
    double sum = 0, lowest = INFINITY;
    if (!isfinite(s->value[s->count - 1]))
        return true;
    for (int64_t k = 0; k < s->count; k++) {
        sum += level_at(s, k) - (k >= length ? level_at(s, k - length) : 0);
        lowest = k + 1 >= length ? fmin(lowest, sum) : lowest;
    }
    return sum - lowest >= decades * (double)length;
}
