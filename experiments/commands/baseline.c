/* rsmar baseline. */
#include "experiments/check/record.h"
#include "experiments/commands/studies.h"
#include "experiments/run/copies.h"
#include "experiments/run/experiment.h"

#include <inttypes.h>

/* A part can only join a baseline that was measured as it will be. */
static bool check_fit(const study *s, const baseline *made, error *e)
{
    if (!is_partial(&s->config) || !s->has_baseline_file)
        return true;
    if (s->baseline_fault)
        return fail(e, BAD_INPUT, "%s; record it whole, without --case or --method",
                    s->baseline_fault);
    return (s->baseline.copies == made->copies &&
            s->baseline.config_version == made->config_version) ||
           fail(e, BAD_INPUT,
                "its version or its rounding_copies has changed; record it whole, "
                "without --case or --method");
}

typedef struct {
    baseline made;
    findings found;
    size_t selected; /* curves */
} recording;

static bool record_matrix(const invocation *call, const study *s, const matrix_entry *entry,
                          recording *r, error *e)
{
    SCOPED_POOL(memory);
    experiment x;
    const problem_supply from = {&call->collection, results_folder(call, &s->config)};
    if (!experiment_prepare(&memory, &s->config, &from, entry,
                            is_partial(&s->config) ? &s->baseline.choices : NULL, &x, e))
        return false;
    r->selected += count_selected(&x);
    const curve *const runs = run_copies(&memory, &x, r->made.copies, e);
    if (runs)
        baseline_record(call->memory, &r->made, &s->baseline, &x, runs, &r->found);
    return runs;
}

static void print_claims(const baseline *b)
{
    for (const baseline_claim *c = b->claims; c < b->claims + b->claim_count; c++)
        printf("  %-19s %3" PRId64 " of %" PRId64 "  %s\n",
               c->held == b->copies ? "holds"
               : c->held            ? "depends on rounding"
                                    : "fails",
               c->held, b->copies, c->sentence);
}

static void print_coverage(const findings *found)
{
    if (found->idle_claims.length > 0)
        printf("These held in every copy, but cannot fail while they say \"expect\": "
               "\"depends\":\n%s",
               found->idle_claims.data);
    if (found->stretches > 0)
        printf("A lasting change of one decade fails the check on %" PRId64
               "%% of the length of the curves just recorded.\n",
               100 * found->guarded / found->stretches);
    if (found->slack.length > 0)
        printf("Only loosely guarded, because rounding alone moves them far:\n%s",
               found->slack.data);
}

static void print_changes(const baseline *old, const baseline *made, text *changes)
{
    for (const baseline_curve *c = old->curves; c < old->curves + old->curve_count; c++)
        if (baseline_curve_of(old, c->id) == c && !baseline_curve_of(made, c->id))
            text_printf(changes, "  %-8s %s\n", "gone", c->id);
    if (changes->length > 0)
        printf("Against the baseline that it replaces:\n%s", changes->data);
    else if (old->curve_count > 0)
        puts("No curve is better or worse than in the baseline that it replaces.");
}

static bool record_config(const invocation *call, const study *s, size_t *selected, error *e)
{
    const config *const c = &s->config;
    recording r = {{c->version, c->rounding_copies},
                   {{call->memory}, {call->memory}, {call->memory}}};
    source_list sources;
    if (!check_fit(s, &r.made, e) ||
        !config_sources(call->memory, c, &call->collection, &sources, e))
        return false;
    for (size_t i = 0; i < sources.count; i++)
        if (!record_matrix(call, s, &sources.all[i], &r, e))
            return false;
    *selected += r.selected;
    if (r.selected == 0)
        return true;
    if (!baseline_write(s->baseline_path, &r.made, e))
        return false;
    printf("Recorded %s: %zu bands over %" PRId64 " rounding copies\n", s->baseline_path,
           r.made.curve_count, r.made.copies);
    print_claims(&r.made);
    print_coverage(&r.found);
    print_changes(&s->baseline, &r.made, &r.found.changes);
    fflush(stdout);
    return true;
}

static exit_status record(const invocation *call)
{
    study_list studies = read_studies(call, RUNS_METHODS);
    size_t selected = 0;
    for (const study *s = studies.all; s < studies.all + studies.count; s++) {
        error e;
        if (!record_config(call, s, &selected, &e)) {
            warn("%s: no baseline recorded: %s", s->config.path, e.message);
            studies.status = worse(studies.status, obstacle_status(call, &e));
        }
    }
    return studies.status == DONE ? check_selected(&studies, selected) : studies.status;
}

const command baseline_command = {
    "baseline",
    "CONFIG...",
    "Record reference curves",
    1,
    SIZE_MAX,
    (const flag[]){BASELINES_FLAG,
                   {"--out", "DIR", "accepted as for check; nothing is written there"},
                   CASE_FLAG,
                   METHOD_FLAG,
                   ALLOW_CODE_FLAG,
                   OFFLINE_FLAG,
                   ALLOW_MISSING_FLAG,
                   {0}},
    record};
