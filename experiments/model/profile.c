#include "experiments/model/profile.h"

#include "support/numbers.h"

#include <math.h>

typedef struct {
    const curve_record *curve;
    double *ratio; /* of its cost to the least, on each system where it is judged; or INFINITY */
    size_t count;
} ratio_list;

bool has_profile(const config *c, const case_spec *spec)
{
    return c->has_several_matrices ||
           (c->is_sweep && (spec->settings.tolerance > 0 || !has_vary(c)));
}

/* A ratio needs a cost above zero. */
static double positive_cost(const curve_record *c, abscissa cost)
{
    return fmax(cost_of(c, cost), cost == BY_SECONDS ? 1e-9 : 1);
}

/* Takes in the curves of one system. False if none of them ran. */
static bool add_system(pool *memory, ratio_list *lists, const curve_record *curves, size_t methods,
                       abscissa cost)
{
    double least = INFINITY;
    bool ran = false;
    for (size_t m = 0; m < methods; m++) {
        least = fmin(least, positive_cost(&curves[m], cost));
        ran |= !curves[m].failure;
    }
    for (size_t m = 0; ran && m < methods; m++) {
        const double own = positive_cost(&curves[m], cost);
        lists[m].curve = &curves[m];
        if (is_judged(&curves[m], cost))
            *APPEND(memory, lists[m].ratio, lists[m].count) = isinf(own) ? own : own / least;
    }
    return ran;
}

static method_profile staircase(pool *memory, const ratio_list *list)
{
    method_profile p = {list->curve, list->count};
    (void)sort_for_median(list->ratio, list->count);
    APPEND(memory, p.steps, p.step_count)->factor = 1;
    for (size_t i = 0; i < list->count && isfinite(list->ratio[i]); i++) {
        if (list->ratio[i] > p.steps[p.step_count - 1].factor)
            APPEND(memory, p.steps, p.step_count)->factor = list->ratio[i];
        p.steps[p.step_count - 1].solved = i + 1;
    }
    return p;
}

profile profile_of(pool *memory, const manifest *run, const case_spec *spec)
{
    const size_t methods = curves_per_system(run);
    ratio_list *const lists = NEW(memory, ratio_list, methods);
    profile p = {0};
    for (size_t i = 0; i + methods <= run->curve_count; i += methods) {
        if (same(run->curves[i].case_name, spec->name) &&
            add_system(memory, lists, &run->curves[i], methods, spec->plot.x_axis)) {
            p.systems++;
            p.misnamed += run->curves[i].correction != NULL;
        }
    }
    for (size_t m = 0; m < methods; m++)
        if (lists[m].count > 0)
            *APPEND(memory, p.methods, p.method_count) = staircase(memory, &lists[m]);
    return p;
}

bool check_costs(const manifest *run, const case_spec *spec, error *e)
{
    bool ran = false;
    for (const curve_record *c = run->curves; c < run->curves + run->curve_count; c++) {
        if (same(c->case_name, spec->name) && has_time(c))
            return true;
        ran |= same(c->case_name, spec->name) && !c->failure;
    }
    return !ran || spec->plot.x_axis != BY_SECONDS ||
           fail(e, BAD_INPUT, "the case \"%s\" has not been timed; use `rsmar run`", spec->name);
}
