#include "experiments/run/times.h"

#include "experiments/outside/outside.h"
#include "experiments/run/posed.h"
#include "experiments/run/store.h"
#include "support/files.h"
#include "support/progress.h"

static const char times_format[] = "rsmar-times";
enum { VERSION = 1 };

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
static bool time_built_in(const curve *c, cJSON *seconds, error *e)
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
        const int64_t next = c->history.at[k].products - (system->x0 != NULL);
        const double now = k == 0 ? started : next >= 0 && next < s.count ? s.starts[next] : ended;
        cJSON_AddItemToArray(seconds, cJSON_CreateNumber(now - started));
    }
    return true;
}

bool wants_times(const case_spec *spec)
{
    return same(json_string(spec->plot, "x_axis", ""), "seconds");
}

bool store_times(const char *folder, curve *c, error *e)
{
    SCOPED_POOL(memory);
    const char *const path = times_path(&memory, folder, c->id);
    if (file_exists(path)) /* storing a history removes its times */
        return true;
    cJSON *const document = json_document(&memory, times_format, VERSION);
    cJSON *const seconds = cJSON_AddArrayToObject(document, "seconds");
    const method_origin origin = c->method->origin;
    return (origin == BUILT_IN         ? time_built_in(c, seconds, e)
            : origin == STORED_HISTORY ? load_stored_times(c, seconds, e)
                                       : time_outside(c, seconds, e)) &&
           json_write(path, document, e);
}

const cJSON *read_times(pool *memory, const char *folder, const char *id, error *e)
{
    const char *const path = times_path(memory, folder, id);
    const cJSON *const seconds =
        json_get(json_read_document(memory, path, times_format, VERSION, e), "seconds");
    if (!seconds)
        error_set(e, BAD_INPUT, "%s has not been timed; use `rsmar run`", id);
    return seconds;
}
