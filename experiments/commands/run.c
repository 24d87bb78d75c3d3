/* rsmar run and rsmar plot. */
#include "experiments/check/verdicts.h"
#include "experiments/commands/commands.h"
#include "experiments/commands/dry_run.h"
#include "experiments/plot/figures.h"
#include "experiments/run/manifest.h"
#include "experiments/run/schedule.h"
#include "experiments/run/store.h"
#include "experiments/run/summary.h"
#include "support/files.h"
#include "support/numbers.h"

#include <stdio.h>
#include <string.h>

/* Share `index`, from 1, of `count`. A count of 0 is the whole run, which also gathers. */
typedef struct {
    int64_t index, count;
} shard;

typedef struct {
    const invocation *call;
    const config *config;
    const char *folder;
    shard shard;
    cJSON *manifest;
    judge judge;
    text *skipped;
    figure_job *figure; /* to fill in, if there is one to draw */
    _Atomic exit_status unstored;
    exit_status status;
} runner;

static bool read_shard(const invocation *call, shard *s, error *e)
{
    const char *const word = flag_value(call, "--shard", NULL);
    char *rest = word ? format(call->memory, "%s", word) : NULL;
    return !word ||
           (parse_count(strsep(&rest, "/"), &s->index) && parse_count(rest, &s->count) &&
            s->index >= 1 && s->index <= s->count) ||
           fail(e, BAD_INPUT, "--shard: \"%s\" is not I/N, with I from 1 to N", word);
}

/* Whole matrices are dealt out if there are enough of them, so that each is loaded once. */
static bool is_ours(shard s, size_t matrices, size_t i, size_t curves, size_t k)
{
    const size_t count = (size_t)s.count;
    return count == 0 || (matrices >= count ? i : i * curves + k) % count == (size_t)s.index - 1;
}

static void note(runner *r, const char *place, const error *e, bool affects_status)
{
    warn("%s: %s%s%s", r->config->path, place, *place ? ": " : "", e->message);
    if (affects_status)
        r->status = worse(r->status, e->status);
}

static void note_obstacle(runner *r, const char *name, const error *e)
{
    if (e->missing)
        text_printf(r->skipped, "Skipped %s: %s\n", r->config->path, e->message);
    else
        note(r, r->config->is_sweep ? name : "", e, false);
    if (!r->config->is_sweep || !*name)
        r->status = worse(r->status, obstacle_status(r->call, e));
}

static void keep_curve(void *context, pool *memory, curve *c)
{
    runner *const r = context;
    error e;
    if (!store_keep(r->folder, c, &e)) {
        curve_fail(memory, c, &e);
        r->unstored = e.status;
    }
}

static void obtain_curves(runner *r, pool *memory, experiment *x)
{
    const schedule how = {flag_value(r->call, "--alone", NULL), keep_curve, r};
    curve *const end = x->curves + x->curve_count;
    for (curve *c = x->curves; c < end && !flag_value(r->call, "--force", NULL); c++)
        if (!c->failure)
            (void)store_recall(memory, r->folder, c);
    curves_trace(memory, x->curves, x->curve_count, &how);
    r->status = worse(r->status, r->unstored);
    for (const curve *c = x->curves; c < end; c++) {
        if (c->failure)
            note(r, c->id, c->failure, !r->config->is_sweep);
        else if (r->shard.count > 0)
            printf("%s/%s: %s\n", r->config->name, c->id, c->reused ? "reused" : c->stop);
    }
}

static bool run_matrix(runner *r, const source_list *sources, size_t i, error *e)
{
    SCOPED_POOL(memory);
    experiment x;
    if ((int64_t)sources->count >= r->shard.count && !is_ours(r->shard, sources->count, i, 0, 0))
        return true;
    if (!experiment_prepare(&memory, r->config, &r->call->collection, &sources->all[i], &x, e)) {
        note_obstacle(r, sources->all[i].name, e);
        judge_obstacle(&r->judge, sources->all[i].name, e);
        manifest_add_failure(r->manifest, r->config, &sources->all[i], e);
        return r->config->is_sweep;
    }
    if (!make_folders(r->folder, e)) {
        note(r, "", e, true);
        return false;
    }
    size_t ours = 0;
    for (size_t k = 0; k < x.curve_count; k++)
        if (is_ours(r->shard, sources->count, i, x.curve_count, k))
            x.curves[ours++] = x.curves[k];
    x.curve_count = ours;
    obtain_curves(r, &memory, &x);
    if (r->shard.count == 0) {
        for (size_t k = 0; k < r->config->case_count; k++)
            if (!store_given_pictures(r->folder, &x.scenarios[k], e))
                note(r, "", e, true);
        manifest_add(r->manifest, &x);
        judge_experiment(&r->judge, &x);
    }
    return true;
}

static bool gather(const runner *r, error *e)
{
    manifest_print(r->manifest);
    if (!manifest_write(r->folder, r->manifest, e) ||
        !verdicts_write(r->folder, r->judge.document, e) ||
        !skip_record(r->folder, r->config, NULL, e) ||
        (r->config->is_sweep && !summary_write(r->folder, r->manifest, e)))
        return false;
    if (!flag_value(r->call, "--no-plot", NULL))
        *r->figure = (figure_job){r->folder, r->config, r->manifest};
    return true;
}

static void run_config(runner *r)
{
    SCOPED_POOL(memory);
    error e;
    source_list sources;
    r->manifest = manifest_start(r->call->memory, r->config);
    bool ran = judge_start(&memory, &r->judge, r->config, NULL, &e) &&
               config_sources(&memory, r->config, &r->call->collection, &sources, &e);
    if (!ran)
        note_obstacle(r, "", &e);
    for (size_t i = 0; ran && i < sources.count; i++)
        ran = run_matrix(r, &sources, i, &e);
    if (r->shard.count > 0)
        return;
    error unwritten;
    if (ran && !gather(r, &unwritten))
        note(r, "", &unwritten, true);
    if (!ran && e.missing && !skip_record(r->folder, r->config, e.message, &unwritten))
        note(r, "", &unwritten, true);
}

static exit_status run(const invocation *call)
{
    error e;
    shard share = {0};
    exit_status status = DONE;
    if (!read_shard(call, &share, &e))
        return error_print(&e);
    const config *const configs = read_configs(call, &status);
    text skipped = {call->memory};
    figure_job *const figures = NEW(call->memory, figure_job, call->operand_count);
    for (size_t i = 0; configs && i < call->operand_count; i++) {
        runner r = {call,  &configs[i],         results_folder(call, &configs[i]),
                    share, .skipped = &skipped, &figures[i]};
        if (flag_value(call, "--dry-run", NULL))
            r.status = dry_run(&configs[i], &call->collection);
        else
            run_config(&r);
        status = worse(status, r.status);
    }
    status = worse(status, draw_figures(figures, call->operand_count));
    if (skipped.length > 0)
        fprintf(stderr, "\n%s", skipped.data);
    return status;
}

static exit_status plot(const invocation *call)
{
    exit_status status = DONE;
    const config *const configs = read_configs(call, &status);
    figure_job *const figures = NEW(call->memory, figure_job, call->operand_count);
    for (size_t i = 0; configs && i < call->operand_count; i++) {
        error e;
        const char *const folder = results_folder(call, &configs[i]);
        figures[i] = (figure_job){folder, &configs[i], manifest_read(call->memory, folder, &e)};
        if (!figures[i].manifest) {
            error_append(&e, "; use `rsmar run` first");
            status = worse(status, error_print(&e));
        }
    }
    return worse(status, draw_figures(figures, call->operand_count));
}

const command run_command = {
    "run",
    "CONFIG...",
    "Compute histories and draw figures",
    1,
    SIZE_MAX,
    (const flag[]){OUT_FLAG,
                   {"--no-plot", NULL, "write only the histories"},
                   {"--force", NULL, "compute again what could be reused"},
                   {"--alone", NULL, "one curve at a time with its own basis, to compare times"},
                   {"--dry-run", NULL, "list the runs and their memory"},
                   {"--shard", "I/N", "compute share I of N; a last run without it gathers them"},
                   OFFLINE_FLAG,
                   ALLOW_MISSING_FLAG,
                   {0}},
    run};

const command plot_command = {"plot", "CONFIG...", "Draw figures from stored histories",
                              1,      SIZE_MAX,    (const flag[]){OUT_FLAG, {0}},
                              plot};
