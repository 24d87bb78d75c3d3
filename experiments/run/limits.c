#include "experiments/run/limits.h"

#include <math.h>

enum { VERSION_1_LIMIT = 500, FEWEST_BUDGET_STEPS = 100, MOST_BUDGET_STEPS = 20000 };
/* A curve is followed for at least this many steps after its last gain. */
enum { FEWEST_STEPS_AFTER = 8 };

static bool keeps_whole_basis(const method_spec *m)
{
    return m->info->stores_basis && m->options.restart == 0;
}

double work_of(const method_spec *m, system_size size, int64_t steps, double passes)
{
    const double n = (double)size.order, k = (double)steps;
    const double depth = m->options.restart > 0 ? fmin((double)m->options.restart, k) : k;
    /* Nothing is known of an outside method, which may keep a basis too. */
    const double reads = m->info->stores_basis || is_code(m) ? passes : 0;
    return k * (20 * ((double)size.nonzeros + n) + reads * n * depth / 2);
}

int64_t stated_limit(const config *c, const case_spec *s, const char *method, int64_t n)
{
    const cJSON *const own = cJSON_GetObjectItem(json_get(s->json, "max_iterations_for"), method);
    const int64_t implied = c->version > 1 ? -1 : 2 * n < VERSION_1_LIMIT ? 2 * n : VERSION_1_LIMIT;
    return own ? (int64_t)own->valuedouble : json_count(s->json, "max_iterations", implied);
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

descent descent_start(const method_spec *m, int64_t order)
{
    return (descent){order, keeps_whole_basis(m), .steps = -1};
}

/* The steps to wait for another gain. The less a curve has fallen, the likelier it is that a level
 * stretch is a plateau and not the rounding floor; and a plateau can last for `order` steps. */
static double patience(const descent *d)
{
    const double fallen = d->best / d->first, so_far = (double)d->last_gain;
    return fallen <= 1e-12  ? so_far / 4
           : fallen <= 1e-8 ? so_far
                            : fmax(3 * so_far, (double)d->order);
}

bool has_levelled_off(descent *d, double value)
{
    const double gain = 2, near = 100, blown_up = 1e20;
    if (++d->steps == 0)
        d->first = d->best = d->at_last_gain = value;
    d->best = fmin(d->best, value);
    if (gain * value < d->at_last_gain) {
        d->at_last_gain = value;
        d->last_gain = d->steps;
    }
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
