#include "experiments/run/trace.h"

#include "experiments/run/outside/outside.h"
#include "experiments/run/posed.h"
#include "experiments/run/recorder.h"

#include <inttypes.h>
#include <math.h>

typedef struct {
    recorder recorder;
    posed posed;
    rsmar_diagnostics inner;
} watched_solve;

/* The norm that the method minimises, from which its recurrence starts. */
static double first_estimate(const watched_solve *w)
{
    SCOPED_POOL(memory);
    const rsmar_operator *const a = &w->posed.seen;
    const bool transposes = w->recorder.curve->method->info->needs_transpose;
    const double *r = w->posed.b;
    for (int32_t i = 0; i < w->inner.power; i++) {
        double *const next = NEW(&memory, double, a->columns);
        if ((transposes ? a->apply_transpose : a->apply)(a->context, r, next) != 0)
            return NAN;
        r = next;
    }
    return vector_length(r, w->inner.power > 0 ? a->columns : a->rows);
}

static int record(void *context, const rsmar_iterate *iterate)
{
    watched_solve *const w = context;
    if (w->inner.wanted) {
        if (iterate->iteration == 0 && (w->inner.wanted & RSMAR_WANTS_ESTIMATE))
            w->inner.estimate = first_estimate(w);
        w->recorder.measurer.lasting.inner = w->inner;
    }
    return recorder_take(&w->recorder, posed_x(&w->posed, iterate->x),
                         w->recorder.curve->history.count, iterate->products);
}

/* The library's preconditioning runs several methods, and none of them on A. */
static uint32_t diagnostics_of(const method_spec *m, const case_spec *s)
{
    const unsigned all = RSMAR_WANTS_ESTIMATE | RSMAR_WANTS_ORTHOGONALITY | RSMAR_WANTS_CONDITION;
    return is_preconditioned_by_library(m) ? 0 : needs_of(&s->columns) & all;
}

static double memory_with(const method_spec *m, uint32_t wanted, int64_t n, int64_t steps)
{
    rsmar_options watched = method_options(m);
    watched.monitor = record;
    watched.diagnostics = &(rsmar_diagnostics){.wanted = wanted};
    return rsmar_memory_needed(n, steps, &watched);
}

double curve_memory(const method_spec *m, const case_spec *s, int64_t n, int64_t steps)
{
    return memory_with(m, diagnostics_of(m, s), n, steps);
}

static bool check_memory_of_quantities(const curve *c, const worker *at, error *e)
{
    const method_spec *const m = c->method;
    const int64_t n = at->system->a.csr.columns;
    const int64_t steps = m->info->stores_basis && c->max_iterations > n ? n : c->max_iterations;
    const double needed = curve_memory(m, &c->scenario->spec, n, steps);
    if (needed <= at->room || memory_with(m, 0, n, steps) > at->room)
        return true;
    const bool keeps_vectors = !m->info->stores_basis &&
                               (diagnostics_of(m, &c->scenario->spec) & RSMAR_WANTS_ORTHOGONALITY);
    return fail(e, UNAVAILABLE,
                "\"%s\" needs %s of memory for %" PRId64 " steps on %" PRId64
                " unknowns, and %s is available; "
                "set fewer \"max_iterations\", or leave it out",
                keeps_vectors ? "orthogonality" : "condition", bytes_in_words(needed).text, steps,
                n, bytes_in_words(at->room).text);
}

static bool too_large(const curve *c, const worker *at, error *e)
{
    const int64_t n = at->system->a.csr.columns, steps = c->max_iterations;
    return fail(e, UNAVAILABLE,
                "%" PRId64 " steps on %" PRId64
                " unknowns need %s of memory, and %s is available; set \"restart\" or fewer "
                "iterations, or use a Lanczos method if the matrix is symmetric",
                steps, n,
                bytes_in_words(curve_memory(c->method, &c->scenario->spec, n, steps)).text,
                bytes_in_words(at->room).text);
}

/* A run that may end well before its limit is let try. */
static bool check_memory(const curve *c, const worker *at, error *e)
{
    const int64_t n = at->system->a.csr.columns;
    const int64_t steps = may_end_early(c) ? 1 : c->max_iterations < n ? c->max_iterations : n;
    return curve_memory(c->method, &c->scenario->spec, n, steps) <= at->room || too_large(c, at, e);
}

static bool check_status(rsmar_status status, const rsmar_result *result, error *e)
{
    return status == RSMAR_OK ||
           fail(e, status == RSMAR_ERROR_MEMORY ? UNAVAILABLE : NOT_MET, "%s", result->message);
}

/* A second solve, with the library's own limits, stop and lift. */
static bool mark_own_stop(const watched_solve *w, const worker *at, double *x, error *e)
{
    const recorder *const r = &w->recorder;
    rsmar_options options = w->posed.options;
    rsmar_result result;
    options.max_iterations = -1;
    options.rank_tolerance = r->curve->scenario->problem->source->rank_tolerance;
    options.max_memory = (int64_t)fmax(at->room - at->task->bytes, at->room / 4);
    options.stop_at_floor = options.lift = true;
    if (!check_status(rsmar_solve(&w->posed.seen, w->posed.b, x, &options, &result), &result, e))
        return false;
    const iterate_facts found = measure(&r->measurer, recorder_x(r, posed_x(&w->posed, x)));
    r->curve->outcome.mark = (stop_mark){rsmar_stop_name(result.stop),
                                         result.converged,
                                         result.iterations,
                                         result.products,
                                         ERROR->of(&found),
                                         result.error_estimate};
    return true;
}

static bool trace_built_in(pool *memory, curve *c, const worker *at, error *e)
{
    SCOPED_POOL(scratch);
    watched_solve w = {.inner.wanted = diagnostics_of(c->method, &c->scenario->spec)};
    if (!pose(&scratch, c, at->system, &w.posed, e) || !check_memory_of_quantities(c, at, e) ||
        !check_memory(c, at, e))
        return false;
    w.recorder = recorder_start(memory, &scratch, c, at->system, at->task);
    double *const x = NEW(&scratch, double, at->system->a.csr.columns);
    rsmar_options options = w.posed.options;
    options.max_memory = (int64_t)at->room;
    options.shared_basis = at->shared;
    options.monitor = record;
    options.monitor_context = &w;
    options.diagnostics = w.inner.wanted ? &w.inner : NULL;

    rsmar_result result;
    const rsmar_status status = rsmar_solve(&w.posed.seen, w.posed.b, x, &options, &result);
    recorder_finish(&w.recorder, rsmar_stop_name(result.stop));
    if (!check_status(status, &result, e))
        return false;
    if (c->history.count == 0)
        return fail(e, NOT_MET, "%s", result.message);
    if (result.stop == RSMAR_STOP_MEMORY_LIMIT)
        return too_large(c, at, e);
    return !c->scenario->spec.settings.marks_own_stop || mark_own_stop(&w, at, x, e);
}

void curve_trace(pool *memory, curve *c, const worker *at)
{
    error e;
    const double started = seconds_now();
    const method_origin origin = c->method->origin;
    c->history = history_start(memory, &c->scenario->spec.columns);
    c->outcome.mark = (stop_mark){0};
    c->outcome.spacing = EVERY_STEP;
    c->outcome.is_uncounted = false;
    c->sources = (dependencies){0};
    c->outcome.versions = c->scenario->made_by
                              ? versions_copy(memory, &c->scenario->made_by->versions)
                              : (version_list){0};
    if (!(origin == BUILT_IN         ? trace_built_in(memory, c, at, &e)
          : origin == STORED_HISTORY ? load_stored_history(memory, c, &e)
                                     : trace_outside(memory, c, at->task, &e)))
        curve_fail(memory, c, &e);
    c->outcome.seconds = origin == STORED_HISTORY ? 0 : seconds_now() - started;
    c->outcome.shared_basis = at->shared;
    c->outcome.shared_cores = at->task->has_company;
}
