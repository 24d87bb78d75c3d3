#include "experiments/run/trace.h"

#include "experiments/machine.h"
#include "experiments/run/measure.h"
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
    gauge gauge;
    progress progress;
    bool grows; /* a step costs in proportion to those before it */
    bool reached_tolerance;
} recorder;

static int record(void *context, const rsmar_iterate *iterate)
{
    recorder *const r = context;
    history *const h = &r->curve->history;
    const case_spec *const spec = &r->curve->scenario->spec;
    measurement *const row = APPEND(r->memory, h->at, h->count);
    row->products = iterate->products;
    gauge_measure(&r->gauge, iterate->x, row);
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

rsmar_options curve_options(const curve *c)
{
    rsmar_options options = c->method->options;
    options.max_iterations = c->max_iterations;
    options.stop_at_floor = options.lift = false;
    options.vector_path = chosen_vector_path();
    return options;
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

static bool trace(pool *memory, curve *c, const station *at, error *e)
{
    SCOPED_POOL(scratch);
    const linear_system *const system = at->system;
    const rsmar_method_info *const info = rsmar_method_describe(c->method->options.method);
    const int64_t n = system->a.csr.columns;
    recorder r = {memory,
                  c,
                  at->task,
                  at->task->threads,
                  gauge_create(&scratch, system, c->scenario->spec.wants, info->lifts),
                  progress_start(c->id),
                  info->stores_basis && c->method->options.restart == 0};
    double *const x = NEW(&scratch, double, n);
    rsmar_operator a;
    if (rsmar_csr_operator(&system->a.csr, &a) != RSMAR_OK)
        return fail(e, BAD_INPUT, "the matrix holds a NaN or an infinity");
    if (!check_memory(c, at, e))
        return false;
    omp_set_num_threads(r.threads);
    rsmar_options options = curve_options(c);
    options.max_memory = (int64_t)at->room;
    options.shared_basis = at->shared;
    options.monitor = record;
    options.monitor_context = &r;

    rsmar_result result;
    const rsmar_status status = rsmar_solve(&a, system->b, x, &options, &result);
    progress_end(&r.progress);
    if (status != RSMAR_OK || c->history.count == 0)
        return fail(e, status == RSMAR_ERROR_MEMORY ? UNAVAILABLE : NOT_MET, "%s", result.message);
    const bool ran_out = !r.reached_tolerance && c->history.count > c->max_iterations;
    if (result.stop == RSMAR_STOP_MEMORY_LIMIT)
        return too_large(c, at, e);
    c->stop = r.reached_tolerance ? "tolerance"
              : ran_out           ? rsmar_stop_name(RSMAR_STOP_ITERATION_LIMIT)
                                  : rsmar_stop_name(result.stop);
    return true;
}

void curve_trace(pool *memory, curve *c, const station *at)
{
    error e;
    const double started = seconds_now();
    c->history = (history){0};
    memcpy(c->history.has, c->scenario->spec.wants, sizeof c->history.has);
    if (!trace(memory, c, at, &e))
        curve_fail(memory, c, &e);
    c->seconds = seconds_now() - started;
    c->shared_basis = at->shared;
    c->shared_cores = at->task->has_company;
}
