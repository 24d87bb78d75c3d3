#include "experiments/run/times.h"

#include "experiments/run/outside/outside.h"
#include "experiments/run/posed.h"
#include "support/machine.h"
#include "support/numbers.h"
#include "support/progress.h"

#include <math.h>
#include <omp.h>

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
 * when the first product that it does not need starts. No coordinates are merged, since an outside
 * method has them all too. */
static bool time_built_in(pool *lasting, const curve *c, time_list *times, error *e)
{
    SCOPED_POOL(memory);
    const linear_system *const system = &c->scenario->given;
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

/* The first run only warms up. */
static bool run_repeatedly(pool *memory, const curve *c, timed_runs *runs, error *e)
{
    const size_t wanted = (size_t)c->scenario->spec.repeats + 1;
    while (!runs->all || runs->count < wanted) {
        if (is_code(c->method) && c->history.count > 1) {
            if (!time_outside(memory, c, wanted - runs->count, runs, e))
                return fail_at(e, "in a timed run");
            continue;
        }
        time_list *const times = APPEND(memory, runs->all, runs->count);
        if (is_code(c->method))
            *APPEND(memory, times->seconds, times->count) = 0;
        else if (!time_built_in(memory, c, times, e))
            return false;
    }
    *runs = (timed_runs){runs->all + 1, wanted - 1, runs->worst_end};
    return true;
}

/* Threads round otherwise, and an erratic curve swings by decades. So a timed run may end a decade
 * above the highest value in the last tenth of its history, or anywhere at the level of rounding.
 */
static bool end_as_history_does(const curve *c, const timed_runs *runs)
{
    const series values = main_series(c);
    double highest = 1e-15 * values.value[0];
    for (int64_t k = values.count - 1 - values.count / 10; k < values.count; k++)
        highest = fmax(highest, values.value[k]);
    return !(runs->worst_end > 10 * highest);
}

/* A method that is not deterministic may take other steps than its history has. */
static curve_times medians_of(pool *memory, const curve *c, const timed_runs *runs)
{
    curve_times times = {0};
    int64_t rows = c->history.count;
    bool are_whole = end_as_history_does(c, runs);
    for (const time_list *run = runs->all; run < runs->all + runs->count; run++) {
        rows = run->count < rows ? run->count : rows;
        are_whole &= run->count == c->history.count;
    }
    double *const seconds = NEW(memory, double, runs->count);
    for (int64_t k = 0; k < rows; k++) {
        for (size_t i = 0; i < runs->count; i++)
            seconds[i] = runs->all[i].seconds[k];
        *APPEND(memory, times.rows.seconds, times.rows.count) =
            sort_for_median(seconds, runs->count);
    }
    if (are_whole)
        times.totals = (time_list){seconds, (int64_t)runs->count};
    else
        warn("%s: warning: %s took other steps when it was timed, so it has no total time",
             c->scenario->config->path, c->id);
    return times;
}

static const char *machine_in_words(pool *memory)
{
    return format(memory, "%s, threads: %d", arithmetic_in_words(memory), omp_get_max_threads());
}

static void set_time(pool *memory, curve *c, const time_list *totals)
{
    timing *const t = NEW(memory, timing, 1);
    const double median = sort_for_median(totals->seconds, (size_t)totals->count);
    *t = (timing){median, totals->seconds[0], totals->seconds[totals->count - 1], totals->count};
    c->time = t;
}

/* Storing a history removes its times, so those that are there are its own. */
void recall_time(pool *memory, const char *folder, curve *c)
{
    SCOPED_POOL(scratch);
    curve_times times;
    error ignored;
    if (c->scenario->spec.repeats > 0 && times_read(&scratch, folder, c->id, &times, &ignored) &&
        same(times.machine, machine_in_words(&scratch)) &&
        times.totals.count == c->scenario->spec.repeats)
        set_time(memory, c, &times.totals);
}

/* A file without times is at fault only where they are to be drawn. */
static bool take_stored_time(pool *memory, const char *folder, curve *c, error *e)
{
    curve_times times = {0};
    if (!load_stored_times(memory, c, &times.rows, e))
        return !has_time_axis(&c->scenario->spec);
    timing *const t = NEW(memory, timing, 1);
    const int64_t last = c->history.count - 1;
    *t = (timing){last < times.rows.count ? times.rows.seconds[last] : (double)NAN, NAN, NAN};
    c->time = t;
    return times_write(folder, c->id, &times, e);
}

bool time_curve(pool *memory, const char *folder, curve *c, error *e)
{
    SCOPED_POOL(scratch);
    timed_runs runs = {0};
    if (c->method->origin == STORED_HISTORY)
        return take_stored_time(memory, folder, c, e);
    recall_time(memory, folder, c);
    if (c->time)
        return true;
    if (!run_repeatedly(&scratch, c, &runs, e))
        return false;
    curve_times times = medians_of(&scratch, c, &runs);
    times.machine = machine_in_words(&scratch);
    if (times.totals.count > 0)
        set_time(memory, c, &times.totals);
    return times_write(folder, c->id, &times, e);
}
