#include "experiments/run/recorder.h"

#include <math.h>
#include <omp.h>
#include <string.h>

recorder recorder_start(pool *memory, pool *scratch, curve *c, const linear_system *system,
                        const thread_task *task)
{
    const method_spec *const m = c->method;
    const int64_t n = system->a.csr.columns;
    const scenario *const s = c->scenario;
    const matrix_facts facts = s->problem->account->facts;
    c->outcome.is_lifted = system->solution && m->info->lifts && !is_preconditioned(m) &&
                           is_square(&system->a) && s->consistency == RSMAR_INCONSISTENT;
    c->outcome.reference =
        (reference_note){system->solution, facts.is_close_call, s->reference_error, facts.rank};
    c->has_levelled_off = false;
    omp_set_num_threads(task->threads);
    recorder r = {
        memory,
        c,
        task,
        task->threads,
        measurer_create(scratch, system, needs_of(&s->spec.columns), c->outcome.is_lifted),
        system->x0 ? NEW(scratch, double, n) : NULL,
        has_pictures(c->scenario) && c->copy == 0 ? NEW(memory, double, n) : NULL,
        progress_start(c->id),
        descent_start(m, c->scenario->spec.metric, c->scenario->system.a.csr.rows)};
    r.measurer.lasting.a_norm = s->a_norm;
    return r;
}

const double *recorder_x(const recorder *r, const double *d)
{
    const linear_system *const s = r->measurer.lasting.system;
    for (int64_t i = 0; s->x0 && i < s->a.csr.columns; i++)
        r->x[i] = s->x0[i] + d[i];
    return s->x0 ? r->x : d;
}

static void watch_discrepancy(const recorder *r, const double *x)
{
    curve *const c = r->curve;
    const case_spec *const spec = &c->scenario->spec;
    const linear_system *const s = r->measurer.lasting.system;
    const history *const h = &c->history;
    if (c->outcome.mark.reason)
        return;
    if (r->restored)
        memcpy(r->restored, x, (size_t)s->a.csr.columns * sizeof *x);
    if (spec->rhs.noise == 0)
        return;
    const double b_norm =
        s->x0 ? vector_length(s->b, s->a.csr.rows) : history_values(h, RESIDUAL)[0];
    if (last_value(h, RESIDUAL) <= RSMAR_DISCREPANCY_FACTOR * spec->rhs.noise * b_norm)
        c->outcome.mark = (stop_mark){rsmar_stop_name(RSMAR_STOP_DISCREPANCY),
                                      true,
                                      last_step(h),
                                      last_products(h),
                                      last_value(h, spec->metric),
                                      NAN};
}

static void keep_up(recorder *r, int64_t step)
{
    const curve *const c = r->curve;
    const double share = (double)step / (double)c->max_iterations;
    const bool is_open = c->limit == LIMIT_BUDGET;
    /* With a whole basis, a step costs in proportion to those before it. */
    const double done = r->descent.exhausts_space ? share * share : share;
    if (r->task->is_foremost)
        progress_show(&r->progress, (double)step, is_open ? 0 : (double)c->max_iterations, "steps",
                      is_open ? 0 : done);
    if (r->threads != r->task->threads)
        omp_set_num_threads(r->threads = r->task->threads);
}

bool recorder_would_finish(const recorder *r, const double *d)
{
    const iterate_facts found = measure(&r->measurer, recorder_x(r, d));
    return meets_tolerance(r->curve, r->curve->scenario->spec.metric->of(&found));
}

double metric_at(const curve *c, const double *d)
{
    SCOPED_POOL(memory);
    const linear_system *const system = system_of(c);
    const scenario *const s = c->scenario;
    recorder r = {.measurer = measurer_create(&memory, system, needs_of(&s->spec.columns),
                                              c->outcome.is_lifted),
                  .x = NEW(&memory, double, system->a.csr.columns)};
    r.measurer.lasting.a_norm = s->a_norm;
    const iterate_facts found = measure(&r.measurer, recorder_x(&r, d));
    return s->spec.metric->of(&found);
}

static bool has_condition_bound(const method_spec *m)
{
    return (m->settings.id == RSMAR_GMRES || m->settings.id == RSMAR_MINRES) &&
           !is_preconditioned(m);
}

bool recorder_take(recorder *r, const double *d, int64_t step, int64_t products)
{
    curve *const c = r->curve;
    history *const h = &r->curve->history;
    const double *const x = recorder_x(r, d);
    const bool took_residual = r->measurer.lasting.system->x0 && h->count > 0; /* b - A x0 */
    const iterate_facts found = measure(&r->measurer, x);
    history_add_iterate(r->memory, h, step, products + took_residual, &found);
    if ((r->measurer.needs & NEEDS_EXCESS) && has_condition_bound(c->method))
        r->measurer.lasting.previous_excess_ratio = found.r_norm / excess_residual(&r->measurer, x);
    watch_discrepancy(r, x);
    keep_up(r, step);
    r->reached_tolerance =
        step <= c->max_iterations && meets_tolerance(c, last_value(h, c->scenario->spec.metric));
    /* The library's preconditioning is level while it finds the null space, and ends by itself. */
    c->has_levelled_off |=
        !is_preconditioned_by_library(c->method) && has_levelled_off(&r->descent, h);
    return r->reached_tolerance || (c->has_levelled_off && c->limit == LIMIT_BUDGET);
}

static const char *reason_at_limit(const recorder *r)
{
    const curve *const c = r->curve;
    const series values = main_series(c);
    if (c->limit == LIMIT_STATED)
        return rsmar_stop_name(RSMAR_STOP_ITERATION_LIMIT);
    if (has_turned_upward(&values))
        return "turned-upward";
    if (c->has_levelled_off)
        return "levelled-off";
    return c->max_iterations < budget_limit(c->method, size_of(system_of(c))) ? "baseline-limit"
                                                                              : "work-budget";
}

void recorder_finish(const recorder *r, const char *own_reason)
{
    curve *const c = r->curve;
    const bool was_ended = !own_reason ||
                           (c->history.count > 0 && last_step(&c->history) >= c->max_iterations) ||
                           (c->has_levelled_off && c->limit == LIMIT_BUDGET);
    progress_end(&r->progress);
    c->outcome.stop = r->reached_tolerance ? "tolerance"
                      : was_ended          ? reason_at_limit(r)
                                           : own_reason;
    c->restored = r->restored;
}
