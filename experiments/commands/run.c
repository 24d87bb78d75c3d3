/* rsmar run, plot and report. */
#include "experiments/commands/dry_run.h"
#include "experiments/commands/queue.h"
#include "experiments/model/manifest.h"
#include "experiments/plot/figures.h"
#include "experiments/report/report.h"
#include "experiments/report/tables.h"
#include "support/numbers.h"

#include <string.h>

static bool read_shard(const invocation *call, shard *s, error *e)
{
    const char *const word = flag_value(call, "--shard", NULL);
    char *rest = word ? format(call->memory, "%s", word) : NULL;
    return !word ||
           (parse_count(strsep(&rest, "/"), &s->index) && parse_count(rest, &s->count) &&
            s->index >= 1 && s->index <= s->count) ||
           fail(e, BAD_INPUT, "--shard: \"%s\" is not I/N, with I from 1 to N", word);
}

static exit_status list_runs(const invocation *call)
{
    study_list studies = read_studies(call, MAKES_PROBLEMS);
    for (const study *s = studies.all; s < studies.all + studies.count; s++) {
        const problem_supply from = {&call->collection, results_folder(call, &s->config), true};
        studies.status = worse(studies.status, dry_run(s, &from));
    }
    return studies.status;
}

static exit_status run(const invocation *call)
{
    error e;
    text skipped = {call->memory};
    run_settings how = {call, .reuses = !flag_value(call, "--force", NULL), .stores = true,
                        .skipped = &skipped};
    if (!read_shard(call, &how.shard, &e))
        return error_print(&e);
    if (flag_value(call, "--dry-run", NULL))
        return list_runs(call);
    how.draws = how.shard.count == 0 && !flag_value(call, "--no-plot", NULL);
    how.reports = how.shard.count == 0 && flag_value(call, "--report", NULL);
    const study_list studies = read_studies(call, RUNS_METHODS | (how.draws ? DRAWS_FIGURES : 0));
    const exit_status status = run_studies(&how, &studies);
    fflush(stdout);
    if (skipped.length > 0)
        fprintf(stderr, "\n%s", skipped.data);
    return status;
}

static exit_status plot(const invocation *call)
{
    study_list studies = read_studies(call, DRAWS_FIGURES);
    for (const study *s = studies.all; s < studies.all + studies.count; s++) {
        error e;
        const char *const folder = results_folder(call, &s->config);
        const manifest *const stored = manifest_read(call->memory, folder, &e);
        if (!stored)
            error_append(&e, "; use `rsmar run` first");
        if (!stored || !tables_write(folder, &s->config, stored, &e) ||
            !draw_figures(folder, s, stored, &e)) {
            warn("%s: %s", s->config.path, e.message);
            studies.status = worse(studies.status, e.status);
        }
    }
    return studies.status;
}

static exit_status report(const invocation *call)
{
    error e;
    return report_write(flag_value(call, "--out", "results"), &e) ? DONE : error_print(&e);
}

const command run_command = {
    "run",
    "CONFIG...",
    "Compute histories and draw figures",
    1,
    SIZE_MAX,
    (const flag[]){OUT_FLAG,
                   {"--no-plot", NULL, "write only the histories"},
                   {"--report", NULL, "write the report too: before each long run, and at the end"},
                   {"--force", NULL, "compute again what could be reused"},
                   CASE_FLAG,
                   METHOD_FLAG,
                   ALLOW_CODE_FLAG,
                   {"--alone", NULL, "one curve at a time with its own basis, to compare times"},
                   {"--dry-run", NULL, "list the runs and their memory"},
                   {"--shard", "I/N", "compute share I of N; a last run without it gathers them"},
                   BASELINES_FLAG,
                   OFFLINE_FLAG,
                   ALLOW_MISSING_FLAG,
                   {0}},
    run};

const command plot_command = {
    "plot", "CONFIG...", "Draw figures from stored histories",
    1,      SIZE_MAX,    (const flag[]){OUT_FLAG, BASELINES_FLAG, ALLOW_CODE_FLAG, {0}},
    plot};

const command report_command = {"report", "", "Write one HTML page of all results",
                                0,        0,  (const flag[]){OUT_FLAG, {0}},
                                report};
