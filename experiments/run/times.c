#include "experiments/run/times.h"

#include "experiments/run/outside/outside.h"
#include "experiments/run/posed.h"
#include "support/files.h"
#include "support/progress.h"

/* An operator that notes the time at which each of its products starts. */
typedef struct {
    pool *memory;
    rsmar_operator timed;
    double *starts;
    int64_t count;
} stopwatch;

static int apply(void *context, const double *x, double *y)
{
    stopwatch *const s = context;
    *APPEND(s->memory, s->starts, s->count) = seconds_now();
    return s->timed.apply(s->timed.context, x, y);
}

static int apply_transpose(void *context, const double *x, double *y)
{
    stopwatch *const s = context;
    *APPEND(s->memory, s->starts, s->count) = seconds_now();
    return s->timed.apply_transpose(s->timed.context, x, y);
}

/* A monitor would make the library form every iterate, which a solve does not. So a step is done
 * when the first product that it does not need starts. */
static bool time_built_in(pool *lasting, const curve *c, time_list *times, error *e)
{
    SCOPED_POOL(memory);
    const linear_system *const system = system_of(c);
    double *const x = NEW(&memory, double, system->a.csr.columns);
    const double started = seconds_now();
    posed p;
    if (!pose(&memory, c, system, &p, e))
        return false;
    stopwatch s = {&memory, p.seen};
    const rsmar_operator a = {p.seen.rows, p.seen.columns,  apply,
                              &s,          apply_transpose, p.seen.structure};
    rsmar_result result;
    if (!is_preconditioned_by_library(c->method))
        p.options.max_iterations = c->history.count - 1;
    if (rsmar_solve(&a, p.b, x, &p.options, &result) != RSMAR_OK)
        return fail(e, NOT_MET, "%s", result.message);
    const double ended = seconds_now();
    for (int64_t k = 0; k < c->history.count; k++) {
        const int64_t next = c->history.products[k] - (system->x0 != NULL);
        const double now = k == 0 ? started : next >= 0 && next < s.count ? s.starts[next] : ended;
        *APPEND(lasting, times->seconds, times->count) = now - started;
    }
    return true;
}

bool store_times(const char *folder, curve *c, error *e)
{
    SCOPED_POOL(memory);
    time_list times = {0};
    if (file_exists(times_path(&memory, folder, c->id))) /* storing a history removes its times */
        return true;
    const method_origin origin = c->method->origin;
    return (origin == BUILT_IN         ? time_built_in
            : origin == STORED_HISTORY ? load_stored_times
                                       : time_outside)(&memory, c, &times, e) &&
           times_write(folder, c->id, &times, e);
}
