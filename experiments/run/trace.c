/* Runs one curve: no lift, no stop at the rounding floor, and every iterate measured. */
#include "experiments/machine.h"
#include "experiments/run/experiment.h"
#include "experiments/run/measure.h"
#include "support/progress.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

typedef struct {
    pool *memory;
    curve *curve;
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
    progress_show(&r->progress, (double)iterate->iteration, (double)r->curve->max_iterations,
                  "steps", r->grows ? share * share : share);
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

static bool too_large(const curve *c, int64_t n, int64_t steps, error *e)
{
    return fail(e, UNAVAILABLE,
                "%" PRId64 " steps on %" PRId64
                " unknowns need %s of memory, and %s is available; set \"restart\" or fewer "
                "iterations, or use a Lanczos method if the matrix is symmetric",
                steps, n, bytes_in_words(curve_memory(&c->method->options, n, steps)).text,
                bytes_in_words(memory_for_solver()).text);
}

/* A run that a tolerance or the end of its Krylov space may stop is let try. */
static bool check_memory(const curve *c, int64_t n, error *e)
{
    const int64_t steps = c->scenario->spec.tolerance > 0 ? 1
                          : c->max_iterations < n         ? c->max_iterations
                                                          : n;
    return curve_memory(&c->method->options, n, steps) <= memory_for_solver() ||
           too_large(c, n, c->max_iterations, e);
}

static bool trace(pool *memory, curve *c, const linear_system *system, error *e)
{
    SCOPED_POOL(scratch);
    const rsmar_method_info *const info = rsmar_method_describe(c->method->options.method);
    const int64_t n = system->a.csr.columns;
    recorder r = {memory, c, gauge_create(&scratch, system, c->scenario->spec.wants, info->lifts),
                  progress_start(c->id), info->stores_basis && c->method->options.restart == 0};
    double *const x = NEW(&scratch, double, n);
    rsmar_operator a;
    if (rsmar_csr_operator(&system->a.csr, &a) != RSMAR_OK)
        return fail(e, BAD_INPUT, "the matrix holds a NaN or an infinity");
    if (!check_memory(c, n, e))
        return false;
    rsmar_options options = c->method->options;
    options.max_iterations = c->max_iterations;
    options.max_memory = (int64_t)memory_for_solver();
    options.stop_at_floor = options.lift = false;
    options.vector_path = chosen_vector_path();
    options.monitor = record;
    options.monitor_context = &r;

    rsmar_result result;
    const rsmar_status status = rsmar_solve(&a, system->b, x, &options, &result);
    progress_end(&r.progress);
    if (status != RSMAR_OK || c->history.count == 0)
        return fail(e, status == RSMAR_ERROR_MEMORY ? UNAVAILABLE : NOT_MET, "%s", result.message);
    const bool ran_out = !r.reached_tolerance && c->history.count > c->max_iterations;
    if (result.stop == RSMAR_STOP_MEMORY_LIMIT)
        return too_large(c, n, c->max_iterations, e);
    c->stop = r.reached_tolerance ? "tolerance"
              : ran_out           ? rsmar_stop_name(RSMAR_STOP_ITERATION_LIMIT)
                                  : rsmar_stop_name(result.stop);
    return true;
}

void curve_trace(pool *memory, curve *c, uint32_t copy)
{
    SCOPED_POOL(scratch);
    error e;
    c->history = (history){0};
    memcpy(c->history.has, c->scenario->spec.wants, sizeof c->history.has);
    const bool ready = scenario_complete(memory, c->scenario, &e);
    linear_system system = c->scenario->system;
    const double started = seconds_now();
    if (!ready || (copy > 0 && !permute(&scratch, &system, copy, &e)) ||
        !trace(memory, c, &system, &e))
        curve_fail(memory, c, &e);
    c->seconds = seconds_now() - started;
}
