/* rsmar check. */
#include "experiments/commands/queue.h"

static int total(const verdict_lists *lists, verdict_finding finding)
{
    int count = 0;
    for (size_t i = 0; i < lists->count; i++)
        count += verdicts_count(&lists->all[i], ON_ANYTHING, finding);
    return count;
}

/* A check that could not start is a failure for a CI service too. */
static void add_failed_start(pool *memory, verdict_lists *lists, const char *fault)
{
    const study none = {{.name = "configs"}};
    judge j = {memory, &none};
    error cause;
    (void)judge_start(&j, &cause);
    error_set(&cause, BAD_INPUT, "%s", fault);
    judge_obstacle(&j, "reading the configs", &cause);
    *APPEND(memory, lists->all, lists->count) = j.verdicts;
}

static bool read_settings(const invocation *call, run_settings *how, error *e)
{
    int64_t copy = 0;
    const bool reports = flag_value(call, "--report", NULL);
    if (!flag_count(call, "--copy", 0, UINT32_MAX, &copy, e))
        return false;
    *how = (run_settings){.call = call,
                          .is_check = true,
                          .stores = reports,
                          .draws = reports,
                          .reports = reports,
                          .copy = (uint32_t)copy,
                          .verdicts = NEW(call->memory, verdict_lists, 1),
                          .skipped = NEW(call->memory, text, 1)};
    how->skipped->memory = call->memory;
    return copy == 0 || !reports ||
           fail(e, BAD_INPUT, "--report stores the problem's own curves, so it takes no --copy");
}

static exit_status check(const invocation *call)
{
    const char *const junit =
        format(call->memory, "%s/junit.xml", flag_value(call, "--out", "results"));
    run_settings how;
    error e;
    remove(junit); /* however this check ends, an earlier one does not speak for it */
    if (!read_settings(call, &how, &e))
        return error_print(&e);
    const study_list studies = read_studies(call, RUNS_METHODS | (how.draws ? DRAWS_FIGURES : 0));
    exit_status status = run_studies(&how, &studies);
    if (studies.fault)
        add_failed_start(call->memory, how.verdicts, studies.fault);
    if (!junit_write(junit, how.verdicts->all, how.verdicts->count, &e))
        status = worse(status, error_print(&e));
    if (studies.fault)
        return status;
    const int failed = total(how.verdicts, FAILED), passed = total(how.verdicts, PASSED);
    printf("%d passed, %d failed, %d skipped\n", passed, failed, total(how.verdicts, SKIPPED));
    fflush(stdout);
    if (how.skipped->length > 0)
        fprintf(stderr, "\nNot checked:\n%s", how.skipped->data);
    return failed > 0 && status != BAD_INPUT ? NOT_MET : status;
}

const command check_command = {
    "check",
    "CONFIG...",
    "Compare fresh curves with baselines, landmarks and claims",
    1,
    SIZE_MAX,
    (const flag[]){BASELINES_FLAG,
                   OUT_FLAG,
                   {"--report", NULL, "also store and draw the curves, and write the report"},
                   CASE_FLAG,
                   METHOD_FLAG,
                   ALLOW_CODE_FLAG,
                   {"--copy", "N", "check rounding copy N instead of the problem as it is"},
                   OFFLINE_FLAG,
                   ALLOW_MISSING_FLAG,
                   {0}},
    check};
