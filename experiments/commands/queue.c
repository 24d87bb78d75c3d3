#include "experiments/commands/queue.h"

#include "experiments/model/results.h"
#include "experiments/report/report.h"

#include <math.h>

/* From this many seconds on, a config waits for the others. */
static const double long_run = 10;

static const char *duration_in_words(pool *memory, const runner *r)
{
    const double seconds = r->seconds;
    bool is_open = false;
    for (size_t i = 0; i < r->experiment.curve_count; i++)
        is_open |= may_end_early(&r->experiment.curves[i]);
    return format(memory, "roughly %s%s",
                  seconds < 100    ? format(memory, "%.0f seconds", 10 * round(seconds / 10))
                  : seconds < 7200 ? format(memory, "%.0f minutes", seconds / 60)
                                   : format(memory, "%.0f hours", seconds / 3600),
                  is_open ? ", or less if its curves converge early" : "");
}

static exit_status refresh_report(const run_settings *how)
{
    error e;
    return !how->reports || report_write(flag_value(how->call, "--out", "results"), &e)
               ? DONE
               : error_print(&e);
}

/* Until it is finished, the report says that the config's results are missing or old. */
static void mark_unfinished(const runner *r)
{
    SCOPED_POOL(memory);
    error ignored; /* a folder that cannot be written is reported when its run starts */
    const char *const time =
        r->seconds > 0 ? format(&memory, "It takes %s. ", duration_in_words(&memory, r)) : "";
    if (r->how->stores && r->how->shard.count == 0)
        (void)skip_write(r->folder, &r->study->config, true,
                         format(&memory,
                                "%sIf its run was interrupted, the next one goes on "
                                "from the curves that are done.",
                                time),
                         &ignored);
}

static void announce(const runner *r)
{
    SCOPED_POOL(memory);
    fflush(stdout);
    if (r->seconds > 0)
        fprintf(stderr, "\n%s is expected to take %s.%s\n", r->study->config.path,
                duration_in_words(&memory, r),
                r->how->stores ? " Ctrl-C keeps all that is finished." : "");
}

static runner *shortest_waiting(runner *runners, bool *waits, size_t count)
{
    runner *next = NULL;
    for (size_t i = 0; i < count; i++)
        if (waits[i] && (!next || runners[i].seconds < next->seconds))
            next = &runners[i];
    if (next)
        waits[next - runners] = false;
    return next;
}

exit_status run_studies(const run_settings *how, const study_list *studies)
{
    runner *const runners = NEW(how->call->memory, runner, studies->count);
    bool *const waits = NEW(how->call->memory, bool, studies->count);
    exit_status status = studies->status;
    for (size_t i = 0; i < studies->count; i++) {
        runner *const r = &runners[i];
        if (!runner_start(r, how, &studies->all[i]))
            continue;
        waits[i] = r->seconds >= long_run || r->study->config.has_several_matrices;
        if (waits[i])
            mark_unfinished(r);
        else
            runner_finish(r);
    }
    for (runner *r; (r = shortest_waiting(runners, waits, studies->count));) {
        status = worse(status, refresh_report(how));
        announce(r);
        runner_finish(r);
    }
    size_t selected = 0;
    for (size_t i = 0; i < studies->count; i++) {
        status = worse(status, runners[i].status);
        selected += runners[i].selected;
    }
    if (status == DONE && how->shard.count == 0)
        status = check_selected(studies, selected);
    return studies->count > 0 ? worse(status, refresh_report(how)) : status;
}
