/* rsmar baseline and rsmar check. */
#include "experiments/check/verdicts.h"
#include "experiments/commands/commands.h"
#include "experiments/run/schedule.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

enum { DEFAULT_COPIES = 24 };

static bool record_matrix(const invocation *call, const config *c, const matrix_source *source,
                          baseline *b, error *e)
{
    SCOPED_POOL(memory);
    experiment x;
    return experiment_prepare(&memory, c, &call->collection, source, &x, e) &&
           baseline_record(call->memory, b, &x, e);
}

static bool record_config(const invocation *call, const config *c, error *e)
{
    baseline b = {.copies = json_count(c->json, "rounding_copies", DEFAULT_COPIES)};
    source_list sources;
    if (!config_sources(call->memory, c, &call->collection, &sources, e))
        return false;
    for (size_t i = 0; i < sources.count; i++)
        if (!record_matrix(call, c, &sources.all[i], &b, e))
            return false;
    const char *const path = baseline_path(call->memory, flag_value(call, "--baselines", NULL), c);
    if (!baseline_write(path, &b, e))
        return false;
    printf("Recorded %s: %zu bands over %" PRId64 " rounding copies\n", path, b.curve_count,
           b.copies);
    for (const baseline_claim *claim = b.claims; claim < b.claims + b.claim_count; claim++)
        printf("  %-19s %3" PRId64 " of %" PRId64 "  %s\n",
               claim->held == b.copies ? "holds"
               : claim->held           ? "depends on rounding"
                                       : "fails",
               claim->held, b.copies, claim->statement);
    fflush(stdout);
    return true;
}

static exit_status record(const invocation *call)
{
    exit_status status = DONE;
    const config *const configs = read_configs(call, &status);
    for (size_t i = 0; configs && i < call->operand_count; i++) {
        error e;
        if (!record_config(call, &configs[i], &e)) {
            warn("%s: no baseline recorded: %s", configs[i].path, e.message);
            status = worse(status, obstacle_status(call, &e));
        }
    }
    return status;
}

static exit_status check_matrix(const invocation *call, const judge *j, const config *c,
                                const matrix_source *source, uint32_t copy)
{
    SCOPED_POOL(memory);
    experiment x;
    error e;
    if (!experiment_prepare(&memory, c, &call->collection, source, &x, &e)) {
        judge_obstacle(j, source->name, &e);
        return obstacle_status(call, &e);
    }
    for (size_t i = 0; i < x.curve_count; i++)
        x.curves[i].copy = copy;
    curves_trace(&memory, x.curves, x.curve_count, &(schedule){0});
    judge_experiment(j, &x);
    return DONE;
}

static void print_verdicts(const config *c, const judge *j)
{
    const bool colored = isatty(STDOUT_FILENO) && !getenv("NO_COLOR");
    const cJSON *row = NULL;
    cJSON_ArrayForEach (row, j->rows) {
        const char *const verdict = json_string(row, "verdict", "");
        const char *const color = same(verdict, "failed") ? "\033[31m" : "\033[33m";
        if (!same(verdict, "passed"))
            printf("%s%-9s%s %s/%s (%s): %s\n", colored ? color : "", verdict,
                   colored ? "\033[0m" : "", c->name, json_string(row, "name", ""),
                   json_string(row, "kind", ""), json_string(row, "detail", ""));
        if (json_get(row, "picture"))
            printf("%-9s see %s/%s\n", "", j->folder, json_string(row, "picture", ""));
    }
    printf("%s: %d of %d checks passed\n", c->name, verdicts_count(j->document, NULL, "passed"),
           verdicts_count(j->document, NULL, NULL));
    fflush(stdout);
}

static exit_status check_config(const invocation *call, const config *c, uint32_t copy,
                                cJSON *documents)
{
    error e;
    source_list sources = {0};
    exit_status status = DONE;
    judge j = {.folder = results_folder(call, c), .is_check = true};
    if (!judge_start(call->memory, &j, c, flag_value(call, "--baselines", NULL), &e) ||
        !config_sources(call->memory, c, &call->collection, &sources, &e)) {
        judge_obstacle(&j, c->name, &e);
        status = obstacle_status(call, &e);
    }
    for (size_t i = 0; i < sources.count; i++)
        status = worse(status, check_matrix(call, &j, c, &sources.all[i], copy));
    print_verdicts(c, &j);
    cJSON_AddItemReferenceToArray(documents, j.document);
    return verdicts_write(j.folder, j.document, &e) ? status : error_print(&e);
}

static int total(const cJSON *documents, const char *verdict)
{
    int count = 0;
    const cJSON *document = NULL;
    cJSON_ArrayForEach (document, documents)
        count += verdicts_count(document, NULL, verdict);
    return count;
}

static exit_status check(const invocation *call)
{
    error e;
    int64_t copy = 0;
    exit_status status = DONE;
    if (!flag_count(call, "--copy", 0, UINT32_MAX, &copy, &e))
        return error_print(&e);
    const config *const configs = read_configs(call, &status);
    if (!configs)
        return status;
    cJSON *const documents = cJSON_AddArrayToObject(json_object(call->memory), "documents");
    for (size_t i = 0; i < call->operand_count; i++)
        status = worse(status, check_config(call, &configs[i], (uint32_t)copy, documents));
    if (!junit_write(format(call->memory, "%s/junit.xml", flag_value(call, "--out", "results")),
                     documents, &e))
        status = worse(status, error_print(&e));
    const int failed = total(documents, "failed");
    printf("%d passed, %d failed, %d skipped\n", total(documents, "passed"), failed,
           total(documents, "skipped"));
    return failed > 0 && status != BAD_INPUT ? NOT_MET : status;
}

const command baseline_command = {
    "baseline",
    "CONFIG...",
    "Record reference curves",
    1,
    SIZE_MAX,
    (const flag[]){BASELINES_FLAG,
                   {"--out", "DIR", "accepted as for check; nothing is written there"},
                   OFFLINE_FLAG,
                   ALLOW_MISSING_FLAG,
                   {0}},
    record};

const command check_command = {
    "check",
    "CONFIG...",
    "Compare fresh curves with baselines, landmarks and claims",
    1,
    SIZE_MAX,
    (const flag[]){BASELINES_FLAG,
                   OUT_FLAG,
                   {"--copy", "N", "check rounding copy N instead of the problem as it is"},
                   OFFLINE_FLAG,
                   ALLOW_MISSING_FLAG,
                   {0}},
    check};
