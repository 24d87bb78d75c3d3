#include "experiments/check/judge.h"

#include "experiments/check/band.h"
#include "experiments/check/milestones.h"
#include "experiments/check/published.h"
#include "support/files.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

bool judge_start(judge *j, error *e)
{
    j->verdicts = (verdict_list){j->study->config.name};
    return landmarks_read(j->memory, &j->study->config, &j->landmarks, e);
}

static verdict *add_verdict(judge *j, verdict_kind kind, const char *name, verdict_finding finding,
                            const char *detail)
{
    verdict *const v = APPEND(j->memory, j->verdicts.all, j->verdicts.count);
    *v = (verdict){kind, copy_of(j->memory, name), finding, copy_of(j->memory, detail),
                   .distance = NAN};
    return v;
}

void judge_obstacle(judge *j, const char *name, const error *cause)
{
    add_verdict(j, ON_BASELINE, name, cause->missing ? SKIPPED : FAILED, cause->message);
}

static verdict_finding without_baseline(const judge *j)
{
    return j->is_check ? FAILED : UNCHECKED;
}

/* The worst comes first, since a curve's first step outside its band is always close to it. */
static const char *departure_from(pool *memory, const baseline_curve *stored, const history *h)
{
    const departure left = band_departure(memory, &stored->band, h);
    const series values = series_of(h, stored->band.metric);
    const char *worst = milestones_missed(memory, &stored->milestones, &values);
    if (!worst && left.worst)
        worst = format(memory, "furthest outside at %s", left.worst);
    if (!worst || !left.first)
        return worst ? worst : left.first;
    return format(memory, "%s; %s%s", worst,
                  starts_with(left.first, "step") ? "first outside at " : "", left.first);
}

static bool has_unverified_errors(const baseline *b, const baseline_curve *stored, const curve *c)
{
    return is_error_to_reference(stored->band.metric) && c->outcome.reference.exists &&
           !has_verified_reference(b, c->scenario->id);
}

/* An unverified reference had rounding errors of its own. Where they were the floor, the curve may
 * now lie lower. */
static baseline_curve without_floor(pool *memory, const baseline_curve *stored, const curve *c)
{
    const double level = log10(fmax(reference_floor(c->outcome.reference.error_estimate), 1e-12));
    const double least = series_of(&c->history, stored->band.metric).least;
    baseline_curve opened = *stored;
    opened.band.rows = NEW(memory, band_row, stored->band.count);
    for (size_t i = 0; i < stored->band.count; i++) {
        band_row *const row = &opened.band.rows[i];
        *row = stored->band.rows[i];
        row->low = row->low < level ? least : row->low;
        row->floor = row->floor < level ? least : row->floor;
    }
    return opened;
}

/* Returns the first of the curve's columns from which it departs, or else the first of all. */
static const baseline_curve *compare(pool *memory, const baseline *b, const curve *c,
                                     const char **words)
{
    for (const baseline_curve *stored = b->curves; stored < b->curves + b->curve_count; stored++) {
        if (!same(stored->id, c->id) || !history_values(&c->history, stored->band.metric))
            continue;
        const baseline_curve held =
            has_unverified_errors(b, stored, c) ? without_floor(memory, stored, c) : *stored;
        if ((*words = departure_from(memory, &held, &c->history)))
            return stored;
    }
    return baseline_curve_of(b, c->id);
}

/* Over the steps that both have. */
static bool has_recorded_residuals(const baseline *b, const curve *c)
{
    SCOPED_POOL(memory);
    for (const baseline_curve *stored = b->curves; stored < b->curves + b->curve_count; stored++) {
        if (!same(stored->id, c->id) || stored->band.metric != RESIDUAL)
            continue;
        history shared = c->history;
        const int64_t recorded = stored->band.rows[stored->band.count - 1].step + 1;
        shared.count = shared.count < recorded ? shared.count : recorded;
        const char *const first = band_departure(&memory, &stored->band, &shared).first;
        return !first || !starts_with(first, "step");
    }
    return false;
}

/* Why the baseline, and not the curve, is at fault; or NULL. */
static const char *fault_of_baseline(pool *memory, const baseline *b,
                                     const baseline_curve *departed, const curve *c,
                                     bool is_outdated)
{
    const metric *const unfit = c->scenario->unfit_metric;
    if (is_outdated && baseline_curve_of(b, c->id)->band.metric == unfit)
        return format(
            memory,
            "the baseline recorded a false value: it judged this system by %s, which does "
            "not vanish at its solution; record the baseline again",
            unfit->name);
    if (is_outdated)
        return "the baseline is outdated: the matrix, b or a setting has changed";
    if (has_unverified_errors(b, departed, c) && has_recorded_residuals(b, c))
        return "the residuals are as recorded, so the baseline probably recorded false errors: its "
               "reference solution was not verified, as today's is; record the baseline again";
    return NULL;
}

/* One that the config names. Released baselines may lack a column that judges, and still pass. */
static const metric *unguarded_column(const baseline *b, const curve *c)
{
    const metric_list *const named = &c->scenario->spec.columns;
    for (size_t i = 0; i < named->count; i++) {
        bool is_guarded = (named->all[i]->of && named->all[i] <= TRUE_ERROR) ||
                          !history_gives(&c->history, named->all[i]);
        for (size_t k = 0; k < b->curve_count && !is_guarded; k++)
            is_guarded = same(b->curves[k].id, c->id) &&
                         same(b->curves[k].band.metric->name, named->all[i]->name);
        if (!is_guarded)
            return named->all[i];
    }
    return NULL;
}

static void judge_band(judge *j, const curve *c)
{
    SCOPED_POOL(memory);
    const char *words = NULL;
    const baseline_curve *const stored = compare(&memory, &j->study->baseline, c, &words);
    const char *const stem = format(&memory, "%s/%s-band", j->folder, c->id);
    const bool outdated = !same(stored->settings, baseline_key(&memory, c));
    if (!words && !outdated && unguarded_column(&j->study->baseline, c)) {
        add_verdict(j, ON_BASELINE, c->id, without_baseline(j),
                    format(&memory, "the baseline is outdated: it lacks the quantity %s",
                           unguarded_column(&j->study->baseline, c)->name));
        return;
    }
    if (!words && !outdated) {
        add_verdict(j, ON_BASELINE, c->id, PASSED, "within its band");
        remove(format(&memory, "%s.png", stem));
        remove(format(&memory, "%s.gp", stem));
        return;
    }
    const char *const fault = fault_of_baseline(&memory, &j->study->baseline, stored, c, outdated);
    const char *const detail = fault && words ? format(&memory, "%s; %s", fault, words)
                               : fault        ? fault
                                              : words;
    verdict *const v = add_verdict(j, ON_BASELINE, c->id, FAILED, detail);
    error e;
    if (j->is_check && j->draw_band(stem, c, &stored->band, &e))
        v->picture = format(j->memory, "%s-band.png", c->id);
    else if (j->is_check)
        error_print(&e);
}

static void judge_landmarks(judge *j, const curve *c)
{
    SCOPED_POOL(memory);
    const landmark_match match =
        landmarks_match(&memory, &j->landmarks, c->id, &c->history, c->scenario->spec.metric);
    if (match.points == 0)
        return;
    const verdict_finding miss = j->landmarks.advisory ? ADVISORY : FAILED;
    verdict *const v =
        add_verdict(j, ON_LANDMARKS, c->id, match.is_met ? PASSED : miss, match.detail);
    v->distance = match.distance;
}

static void judge_curve(judge *j, const curve *c)
{
    const bool is_recorded = baseline_curve_of(&j->study->baseline, c->id);
    if (c->skipped == NOT_SELECTED || (c->skipped == NOT_APPLICABLE && !is_recorded))
        return;
    *APPEND(j->memory, j->verdicts.histories, j->verdicts.history_count) = (text_pair){
        copy_of(j->memory, c->id), copy_of(j->memory, c->failure ? "" : c->outcome.sha256)};
    if (c->failure) {
        const bool never_ran =
            j->study->config.is_sweep && !is_recorded && c->failure->status == BAD_INPUT;
        add_verdict(j, ON_BASELINE, c->id, never_ran ? SKIPPED : FAILED, c->failure->message);
        return;
    }
    if (is_recorded)
        judge_band(j, c);
    else if (!j->study->baseline_fault)
        add_verdict(j, ON_BASELINE, c->id, without_baseline(j),
                    "the baseline is outdated: it lacks this curve");
    judge_landmarks(j, c);
}

static void judge_claim(judge *j, const claim *c, const curve *curves, size_t count)
{
    SCOPED_POOL(memory);
    const baseline *const b = &j->study->baseline;
    const char *const case_id = curves->scenario->id;
    const bool holds = claim_holds(c, curves, count);
    const claim_outcome now = holds ? CLAIM_HOLDS : CLAIM_FAILS;
    const baseline_claim *const stored = baseline_claim_of(b, claim_identity(&memory, case_id, c));
    const bool depends =
        stored && (c->expected == CLAIM_DEPENDS || (stored->held > 0 && stored->held < b->copies));
    const verdict_finding finding =
        !stored   ? (j->study->baseline_fault ? UNCHECKED : without_baseline(j))
        : depends ? DEPENDS
        : c->expected == now && holds == (stored->held > 0) ? PASSED
                                                            : FAILED;
    const char *const detail =
        !stored
            ? format(&memory, "%s in this run; no baseline has judged it over rounding copies",
                     claim_outcome_names[now])
            : format(&memory, "%s%s in this run, and held in %" PRId64 " of %" PRId64 " copies%s",
                     depends ? "depends on rounding: " : "", claim_outcome_names[now], stored->held,
                     b->copies, c->expected == CLAIM_FAILS ? "; it is expected to fail" : "");
    verdict *const v =
        add_verdict(j, ON_CLAIM, claim_sentence(&memory, case_id, c), finding, detail);
    v->outcome = depends ? CLAIM_DEPENDS : now;
    v->expected = c->expected;
    v->source = c->source;
    v->note = c->note;
}

static void judge_missing_baseline(judge *j, const experiment *x)
{
    bool has_landmarks = false;
    for (size_t i = 0; i < x->curve_count * j->landmarks.count; i++)
        has_landmarks |=
            same(x->curves[i % x->curve_count].id, j->landmarks.all[i / x->curve_count].curve);
    if (!j->study->has_baseline_file && has_landmarks)
        add_verdict(j, ON_BASELINE, x->problem.source->name, UNCHECKED,
                    "there is no baseline, so the curves are checked against the published "
                    "landmarks alone");
    else
        add_verdict(j, ON_BASELINE, x->problem.source->name, without_baseline(j),
                    j->study->baseline_fault);
}

void judge_experiment(judge *j, const experiment *x)
{
    if (j->study->baseline_fault)
        judge_missing_baseline(j, x);
    for (size_t i = 0; i < x->curve_count; i++)
        judge_curve(j, &x->curves[i]);
    for (const scenario *s = x->scenarios; s < x->scenarios + x->config->case_count; s++) {
        const curve *const curves = x->curves + s->first_curve;
        for (const claim *c = s->spec.claims; c < s->spec.claims + s->spec.claim_count; c++)
            if (s->curve_count > 0 && claim_is_selected(c, curves, s->curve_count))
                judge_claim(j, c, curves, s->curve_count);
    }
}

void verdicts_print(const judge *j)
{
    const verdict_list *const list = &j->verdicts;
    const bool colored = isatty(STDOUT_FILENO) && !getenv("NO_COLOR");
    for (const verdict *v = list->all; v < list->all + list->count; v++) {
        const char *const color = v->finding == FAILED ? "\033[31m" : "\033[33m";
        if (v->finding != PASSED)
            printf("%s%-9s%s %s/%s (%s): %s\n", colored ? color : "", finding_names[v->finding],
                   colored ? "\033[0m" : "", list->name, v->name, verdict_kind_names[v->kind],
                   v->detail);
        if (v->picture)
            printf("%-9s see %s/%s\n", "", j->folder, v->picture);
    }
    printf("%s: %d of %zu checks passed\n", list->name, verdicts_count(list, ON_ANYTHING, PASSED),
           list->count);
    fflush(stdout);
}
