#include "experiments/run/trace.h"

#include "experiments/run/measure.h"
#include "experiments/run/posed.h"
#include "support/progress.h"

#include <inttypes.h>
#include <math.h>
#include <omp.h>
#include <string.h>

typedef struct {
    pool *memory;
    curve *curve;
    const crew_task *task;
    int threads;
    const posed *posed;
    gauge gauge;
    double *restored; /* or NULL */
    progress progress;
    bool grows; /* a step costs in proportion to those before it */
    bool reached_tolerance;
} recorder;

static void watch_discrepancy(const recorder *r, const double *x)
{
    curve *const c = r->curve;
    const case_spec *const spec = &c->scenario->spec;
    const measurement *const first = c->history.at, *const now = first + c->history.count - 1;
    if (c->mark.reason)
        return;
    if (r->restored)
        memcpy(r->restored, x, (size_t)r->posed->a.columns * sizeof *x);
    if (spec->rhs.noise > 0 &&
        now->value[RESIDUAL] <= RSMAR_DISCREPANCY_FACTOR * spec->rhs.noise * first->value[RESIDUAL])
        c->mark = (stop_mark){rsmar_stop_name(RSMAR_STOP_DISCREPANCY),
                              true,
                              now - first,
                              now->products,
                              now->value[spec->metric],
                              NAN};
}

static int record(void *context, const rsmar_iterate *iterate)
{
    recorder *const r = context;
    history *const h = &r->curve->history;
    const case_spec *const spec = &r->curve->scenario->spec;
    measurement *const row = APPEND(r->memory, h->at, h->count);
    row->products = iterate->products;
    const double *const x = posed_x(r->posed, iterate->x);
    gauge_measure(&r->gauge, x, row);
    watch_discrepancy(r, x);
    const double share = (double)iterate->iteration / (double)r->curve->max_iterations;
    if (r->task->is_foremost)
        progress_show(&r->progress, (double)iterate->iteration, (double)r->curve->max_iterations,
                      "steps", r->grows ? share * share : share);
    if (r->threads != r->task->threads)
        omp_set_num_threads(r->threads = r->task->threads);
    r->reached_tolerance =
        spec->tolerance > 0 &&
        row->value[spec->metric] <= spec->tolerance * h->at[0].value[spec->metric];
    return r->reached_tolerance;
}

double curve_memory(const rsmar_options *options, int64_t n, int64_t steps)
{
    rsmar_options watched = *options;
    watched.monitor = record;
    return rsmar_memory_needed(n, steps, &watched);
}

static bool too_large(const curve *c, const station *at, error *e)
{
    const int64_t n = at->system->a.csr.columns, steps = c->max_iterations;
    return fail(e, UNAVAILABLE,
                "%" PRId64 " steps on %" PRId64
                " unknowns need %s of memory, and %s is available; set \"restart\" or fewer "
                "iterations, or use a Lanczos method if the matrix is symmetric",
                steps, n, bytes_in_words(curve_memory(&c->method->options, n, steps)).text,
                bytes_in_words(at->room).text);
}

/* A run that a tolerance or the end of its Krylov space may stop is let try. */
static bool check_memory(const curve *c, const station *at, error *e)
{
    const int64_t n = at->system->a.csr.columns;
    const int64_t steps = c->scenario->spec.tolerance > 0 ? 1
                          : c->max_iterations < n         ? c->max_iterations
                                                          : n;
    return curve_memory(&c->method->options, n, steps) <= at->room || too_large(c, at, e);
}

static bool check_status(rsmar_status status, const rsmar_result *result, error *e)
{
    return status == RSMAR_OK ||
           fail(e, status == RSMAR_ERROR_MEMORY ? UNAVAILABLE : NOT_MET, "%s", result->message);
}

/* A second solve, with the library's own limits, stop and lift. */
static bool mark_own_stop(const recorder *r, const station *at, double *x, error *e)
{
    rsmar_options options = r->posed->options;
    rsmar_result result;
    measurement found;
    options.max_iterations = -1;
    options.max_memory = (int64_t)fmax(at->room - at->task->bytes, at->room / 4);
    options.stop_at_floor = options.lift = true;
    if (!check_status(rsmar_solve(&r->posed->seen, at->system->b, x, &options, &result), &result,
                      e))
        return false;
    gauge_measure(&r->gauge, posed_x(r->posed, x), &found);
    r->curve->mark = (stop_mark){
        rsmar_stop_name(result.stop), result.converged,     result.iterations, result.products,
        found.value[ERROR],           result.error_estimate};
    return true;
}

static bool trace(pool *memory, curve *c, const station *at, error *e)
{
    SCOPED_POOL(scratch);
    const linear_system *const system = at->system;
    const rsmar_method_info *const info = rsmar_method_describe(c->method->options.method);
    const int64_t n = system->a.csr.columns;
    posed p;
    if (!pose(&scratch, c, system, &p, e) || !check_memory(c, at, e))
        return false;
    recorder r = {memory,
                  c,
                  at->task,
                  at->task->threads,
                  &p,
                  gauge_create(&scratch, system, c->scenario->spec.wants,
                               info->lifts && !c->method->preconditioner),
                  has_pictures(c->scenario) && c->copy == 0 ? NEW(memory, double, n) : NULL,
                  progress_start(c->id),
                  info->stores_basis && c->method->options.restart == 0};
    double *const x = NEW(&scratch, double, n);
    omp_set_num_threads(r.threads);
    rsmar_options options = p.options;
    options.max_memory = (int64_t)at->room;
    options.shared_basis = at->shared;
    options.monitor = record;
    options.monitor_context = &r;

    rsmar_result result;
    const rsmar_status status = rsmar_solve(&p.seen, system->b, x, &options, &result);
    progress_end(&r.progress);
    if (!check_status(status, &result, e))
        return false;
    if (c->history.count == 0)
        return fail(e, NOT_MET, "%s", result.message);
    const bool ran_out = !r.reached_tolerance && c->history.count > c->max_iterations;
    if (result.stop == RSMAR_STOP_MEMORY_LIMIT)
        return too_large(c, at, e);
    c->stop = r.reached_tolerance ? "tolerance"
              : ran_out           ? rsmar_stop_name(RSMAR_STOP_ITERATION_LIMIT)
                                  : rsmar_stop_name(result.stop);
    c->restored = r.restored;
    return !c->scenario->spec.marks_own_stop || mark_own_stop(&r, at, x, e);
}

void curve_trace(pool *memory, curve *c, const station *at)
{
    error e;
    const double started = seconds_now();
    c->history = (history){0};
    c->mark = (stop_mark){0};
    memcpy(c->history.has, c->scenario->spec.wants, sizeof c->history.has);
    if (!trace(memory, c, at, &e))
        curve_fail(memory, c, &e);
    c->seconds = seconds_now() - started;
    c->shared_basis = at->shared;
    c->shared_cores = at->task->has_company;
}
