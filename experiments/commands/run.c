/* rsmar run and rsmar plot. */
#include "experiments/check/verdicts.h"
#include "experiments/commands/commands.h"
#include "experiments/commands/dry_run.h"
#include "experiments/plot/figures.h"
#include "experiments/run/manifest.h"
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

static void obtain_curve(runner *r, pool *memory, const problem *p, curve *c)
{
    error e;
    if (!c->failure &&
        (flag_value(r->call, "--force", NULL) || !store_recall(memory, r->folder, p, c))) {
        curve_trace(memory, c, 0);
        if (!c->failure && !store_keep(r->folder, p, c, &e)) {
            curve_fail(memory, c, &e);
            r->status = worse(r->status, e.status);
        }
    }
    if (c->failure)
        note(r, c->id, c->failure, !r->config->is_sweep);
    else if (r->shard.count > 0)
        printf("%s/%s: %s\n", r->config->name, c->id, c->reused ? "reused" : c->stop);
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
    for (size_t k = 0; k < x.curve_count; k++)
        if (is_ours(r->shard, sources->count, i, x.curve_count, k))
            obtain_curve(r, &memory, &x.problem, &x.curves[k]);
    if (r->shard.count == 0) {
        manifest_add(r->manifest, &x);
        judge_experiment(&r->judge, &x);
    }
    return true;
}

static bool draw_figure(const char *folder, const config *c, const cJSON *manifest, error *e)
{
    if (!(c->is_sweep ? draw_profile : draw_curves)(folder, c, manifest, e))
        return false;
    printf("\nDrew %s/%s.pdf, .png and .svg\n", folder, c->name);
    return true;
}

static bool gather(const runner *r, error *e)
{
    manifest_print(r->manifest);
    return manifest_write(r->folder, r->manifest, e) &&
           verdicts_write(r->folder, r->judge.document, e) &&
           skip_record(r->folder, r->config, NULL, e) &&
           (!r->config->is_sweep || summary_write(r->folder, r->manifest, e)) &&
           (flag_value(r->call, "--no-plot", NULL) ||
            draw_figure(r->folder, r->config, r->manifest, e));
}

static void run_config(runner *r)
{
    SCOPED_POOL(memory);
    error e;
    source_list sources;
    r->manifest = manifest_start(&memory, r->config);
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
    for (size_t i = 0; configs && i < call->operand_count; i++) {
        runner r = {call, &configs[i], results_folder(call, &configs[i]), share,
                    .skipped = &skipped};
        if (flag_value(call, "--dry-run", NULL))
            r.status = dry_run(&configs[i], &call->collection);
        else
            run_config(&r);
        status = worse(status, r.status);
    }
    fflush(stdout);
    if (skipped.length > 0)
        fprintf(stderr, "\n%s", skipped.data);
    return status;
}

static exit_status plot(const invocation *call)
{
    exit_status status = DONE;
    const config *const configs = read_configs(call, &status);
    for (size_t i = 0; configs && i < call->operand_count; i++) {
        error e;
        const char *const folder = results_folder(call, &configs[i]);
        const cJSON *const manifest = manifest_read(call->memory, folder, &e);
        if (!manifest)
            error_append(&e, "; use `rsmar run` first");
        if (!manifest || !draw_figure(folder, &configs[i], manifest, &e))
            status = worse(status, error_print(&e));
    }
    return status;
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
                   {"--dry-run", NULL, "list the runs and their memory"},
                   {"--shard", "I/N", "compute share I of N; a last run without it gathers them"},
                   OFFLINE_FLAG,
                   ALLOW_MISSING_FLAG,
                   {0}},
    run};

const command plot_command = {"plot", "CONFIG...", "Draw figures from stored histories",
                              1,      SIZE_MAX,    (const flag[]){OUT_FLAG, {0}},
                              plot};
