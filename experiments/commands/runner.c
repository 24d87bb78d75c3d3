#include "experiments/commands/runner.h"

#include "experiments/plot/figures.h"
#include "experiments/report/tables.h"
#include "experiments/run/checkout.h"
#include "experiments/run/outside/outside.h"
#include "experiments/run/records.h"
#include "experiments/run/schedule.h"
#include "experiments/run/store.h"
#include "experiments/run/times.h"
#include "support/files.h"

#include <inttypes.h>

/* Whole matrices are dealt out if there are enough of them, so that each is loaded once. */
static bool is_ours(shard s, size_t matrices, size_t i, size_t curves, size_t k)
{
    const size_t count = (size_t)s.count;
    return count == 0 || (matrices >= count ? i : i * curves + k) % count == (size_t)s.index - 1;
}

static void note(runner *r, const char *place, const error *e, bool affects_status)
{
    warn("%s: %s%s%s", r->study->config.path, place, *place ? ": " : "", e->message);
    if (affects_status)
        r->status = worse(r->status, e->status);
}

/* `name` is the matrix's, or empty. A sweep's run goes on past a matrix, and a check says its own.
 */
static void note_obstacle(runner *r, const char *name, const error *e)
{
    const config *const c = &r->study->config;
    judge_obstacle(&r->judge, *name ? name : c->name, e);
    if (e->missing)
        text_printf(r->how->skipped, "Skipped %s: %s\n", c->path, e->message);
    else if (!r->how->is_check)
        note(r, c->is_sweep ? name : "", e, false);
    if (r->how->is_check || !c->is_sweep || !*name)
        r->status = worse(r->status, obstacle_status(r->how->call, e));
}

static void keep_curve(void *context, pool *memory, curve *c)
{
    runner *const r = context;
    error e;
    if (!r->how->stores) {
        hash_history(memory, c);
    } else if (!store_keep(memory, r->folder, c, &e)) {
        curve_fail(memory, c, &e);
        r->unstored = e.status;
    }
}

static bool prepare(runner *r, size_t i, error *e)
{
    experiment *const x = &r->experiment;
    const matrix_entry *const entry = &r->sources.all[i];
    const matrix_source *const source = &entry->source;
    const problem_supply from = {&r->how->call->collection, r->folder, r->how->reuses,
                                 r->how->stores};
    if (!experiment_prepare(&r->memory, &r->study->config, &from, entry,
                            &r->study->baseline.choices, x, e)) {
        note_obstacle(r, source->name, e);
        r->status = entry->function ? worse(r->status, e->status) : r->status;
        manifest_add_failure(r->how->call->memory, &r->manifest, &r->study->config, source, e);
        return false;
    }
    r->selected += count_selected(x);
    size_t ours = 0;
    for (size_t k = 0; k < x->curve_count; k++)
        if (is_ours(r->how->shard, r->sources.count, i, x->curve_count, k))
            x->curves[ours++] = x->curves[k];
    x->curve_count = ours;
    for (curve *c = x->curves; c < x->curves + ours; c++) {
        c->copy = r->how->copy;
        if (!c->failure && r->how->reuses)
            (void)store_recall(&r->memory, r->folder, c);
    }
    return true;
}

/* The figure keeps the curves that were not asked for, as far as they are still valid. */
static void recall_unselected(runner *r)
{
    experiment *const x = &r->experiment;
    for (curve *c = x->curves; c < x->curves + x->curve_count; c++) {
        if (c->skipped == NOT_SELECTED && store_recall(&r->memory, r->folder, c)) {
            c->skipped = NOT_SKIPPED;
            c->failure = NULL;
            recall_time(&r->memory, r->folder, c);
        }
    }
}

/* In most sweeps, a curve that fails is only a row of the summary. */
static bool is_failure_of_run(const config *c)
{
    return !c->is_sweep || (!c->has_several_matrices && has_vary(c));
}

static void compute(runner *r)
{
    experiment *const x = &r->experiment;
    const bool is_gathering = r->how->stores && r->how->shard.count == 0;
    const schedule how = {flag_value(r->how->call, "--alone", NULL), keep_curve, r};
    curves_trace(&r->memory, x->curves, x->curve_count, &how);
    r->status = worse(r->status, r->unstored);
    for (curve *c = x->curves; c < x->curves + x->curve_count; c++) {
        error e;
        if (r->how->stores && c->log && !store_log(r->folder, c, &e))
            note(r, "", &e, true);
        if (is_gathering && !c->failure && c->scenario->spec.repeats > 0 &&
            !time_curve(&r->memory, r->folder, c, &e))
            curve_fail(&r->memory, c, &e);
        if (c->failure && !c->skipped && !r->how->is_check)
            note(r, c->id, c->failure, is_failure_of_run(x->config));
        if (!c->failure && c->outcome.is_uncounted)
            warn("%s: warning: %s has %" PRId64 " products in %" PRId64
                 " steps, which cannot be all; %s",
                 x->config->path, c->id, last_products(&c->history), last_step(&c->history),
                 how_to_declare_products(c->method));
        if (!c->failure && r->how->shard.count > 0)
            printf("%s/%s: %s\n", x->config->name, c->id, c->reused ? "reused" : c->outcome.stop);
    }
}

static void add_outcome(runner *r)
{
    experiment *const x = &r->experiment;
    error e;
    if (!check_quantities(x, x->curves, &e)) {
        note(r, "", &e, true);
        judge_obstacle(&r->judge, x->config->name, &e);
    }
    if (r->how->is_check)
        judge_experiment(&r->judge, x);
    if (!r->how->stores)
        return;
    recall_unselected(r);
    if (!r->how->is_check)
        judge_experiment(&r->judge, x);
    for (size_t k = 0; k < x->config->case_count; k++)
        if (!store_given_pictures(r->folder, &x->scenarios[k], &e))
            note(r, "", &e, true);
    review_curves(x);
    manifest_add(r->how->call->memory, &r->manifest, r->folder, x);
    if (!x->config->is_sweep)
        r->resolved = config_resolved(r->how->call->memory, x);
}

/* False if there is no use in going on. */
static bool run_matrix(runner *r, size_t i)
{
    error e;
    const shard share = r->how->shard;
    if ((int64_t)r->sources.count >= share.count && !is_ours(share, r->sources.count, i, 0, 0))
        return true;
    if (!r->is_prepared && !prepare(r, i, &e))
        return true;
    if (r->how->stores && !make_folders(r->folder, &e)) {
        note(r, "", &e, true);
        return false;
    }
    compute(r);
    if (share.count == 0)
        add_outcome(r);
    return true;
}

static bool publish(const runner *r, error *e)
{
    SCOPED_POOL(memory);
    const config *const c = &r->study->config;
    if (!r->how->is_check)
        manifest_print(&r->manifest);
    skip_clear(r->folder);
    return manifest_write(r->folder, &r->manifest, r->resolved, e) &&
           copy_file(c->path, format(&memory, "%s/config.json", r->folder), e) &&
           (!c->is_sweep || summary_write(r->folder, &r->manifest, e));
}

static void deliver_verdicts(runner *r)
{
    error e;
    if (r->how->is_check)
        verdicts_print(&r->judge);
    if (r->how->verdicts)
        *APPEND(r->how->call->memory, r->how->verdicts->all, r->how->verdicts->count) =
            r->judge.verdicts;
    if (!verdicts_write(r->folder, &r->judge.verdicts, &e))
        note(r, "", &e, true);
}

static void give_up(runner *r, const error *cause)
{
    error e;
    pool_free(&r->memory);
    if (r->how->is_check)
        deliver_verdicts(r);
    if (cause->missing && r->how->stores && r->how->shard.count == 0 &&
        !skip_write(r->folder, &r->study->config, false, cause->message, &e))
        note(r, "", &e, true);
}

bool runner_start(runner *r, const run_settings *how, const study *s)
{
    pool *const memory = how->call->memory;
    const config *const c = &s->config;
    error e;
    *r = (runner){how, s, results_folder(how->call, c), .manifest = manifest_start(memory, c),
                  c->document};
    r->judge = (judge){memory, s, r->folder, how->is_check, draw_band};
    bool is_ready = judge_start(&r->judge, &e) &&
                    config_sources(memory, c, &how->call->collection, &r->sources, &e);
    if (!is_ready)
        note_obstacle(r, "", &e);
    else if (!c->is_sweep)
        is_ready = r->is_prepared = prepare(r, 0, &e);
    if (!is_ready)
        give_up(r, &e);
    else if (r->is_prepared)
        r->seconds = expected_seconds(r->experiment.curves, r->experiment.curve_count);
    return is_ready;
}

void runner_finish(runner *r)
{
    error e;
    bool goes_on = true;
    for (size_t i = 0; goes_on && i < r->sources.count; i++) {
        goes_on = run_matrix(r, i);
        pool_free(&r->memory);
    }
    if (!goes_on || r->how->shard.count > 0 || (is_partial(&r->study->config) && r->selected == 0))
        return;
    judge_dropped(&r->judge);
    if (r->how->stores)
        r->manifest.checkout = checkout_of(r->how->call->memory, r->study->config.path,
                                           flag_value(r->how->call, "--out", "results"));
    const bool is_published = r->how->stores && publish(r, &e);
    if (r->how->stores && !is_published)
        note(r, "", &e, true);
    deliver_verdicts(r);
    if (is_published && !tables_write(r->folder, &r->study->config, &r->manifest, &e))
        note(r, "", &e, true);
    if (is_published && r->how->draws && !draw_figures(r->folder, r->study, &r->manifest, &e))
        note(r, "", &e, !r->how->is_check);
}
