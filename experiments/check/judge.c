#include "experiments/check/judge.h"

#include "experiments/check/compare.h"
#include "experiments/check/published.h"
#include "support/files.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

bool judge_start(judge *j, error *e)
{
    j->verdicts = (verdict_list){j->study->config.name};
    j->has_curve = NEW(j->memory, bool, j->study->baseline.curve_count);
    j->has_claim = NEW(j->memory, bool, j->study->baseline.claim_count);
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
    SCOPED_POOL(memory);
    const baseline *const b = &j->study->baseline;
    const char *const prefix = format(&memory, "%s/", name);
    add_verdict(j, ON_BASELINE, name, cause->missing ? SKIPPED : FAILED, cause->message);
    for (size_t i = 0; i < b->curve_count; i++)
        j->has_curve[i] |= starts_with(b->curves[i].id, prefix);
    for (size_t i = 0; i < b->claim_count; i++)
        j->has_claim[i] |= starts_with(b->claims[i].identity, prefix);
}

static verdict_finding without_baseline(const judge *j)
{
    return j->is_check ? FAILED : UNCHECKED;
}

/* Before version 3, a baseline could hold more than its config. */
static void add_dropped(judge *j, const char *name, const char *what)
{
    SCOPED_POOL(memory);
    add_verdict(j, ON_BASELINE, name,
                j->study->baseline.version < 3 ? UNCHECKED : without_baseline(j),
                format(&memory,
                       "the baseline has %s, and the config no longer does; if that is intended, "
                       "record the baseline again",
                       what));
}

static verdict *add_failure(judge *j, const curve *c, const char *fault)
{
    SCOPED_POOL(memory);
    const baseline_curve *const stored = baseline_curve_of(&j->study->baseline, c->id);
    const char *const changed =
        stored ? versions_differ(&memory, &c->outcome.versions, &stored->versions) : NULL;
    return add_verdict(
        j, ON_BASELINE, c->id, FAILED,
        changed ? format(&memory, "%s; versions differ from the baseline's: %s", fault, changed)
                : fault);
}

static void judge_band(judge *j, const curve *c)
{
    SCOPED_POOL(memory);
    const comparison found = compare_with_baseline(&memory, &j->study->baseline, c);
    const char *const stem = format(&memory, "%s/%s-band", j->folder, c->id);
    if (found.fault) {
        verdict *const v = add_failure(j, c, found.fault);
        error e;
        if (j->is_check && j->draw_band(stem, c, found.band, &e))
            v->picture = format(j->memory, "%s-band.png", c->id);
        else if (j->is_check)
            error_print(&e);
        return;
    }
    remove(format(&memory, "%s.png", stem));
    remove(format(&memory, "%s.gp", stem));
    if (found.unguarded)
        add_verdict(j, ON_BASELINE, c->id, without_baseline(j),
                    format(&memory, "the baseline is outdated: it lacks the quantity %s",
                           found.unguarded->name));
    else if (found.dropped)
        add_dropped(j, c->id, format(&memory, "its quantity %s", found.dropped->name));
    else
        add_verdict(j, ON_BASELINE, c->id, PASSED, "within its band");
}

static void judge_landmarks(judge *j, const curve *c)
{
    SCOPED_POOL(memory);
    const landmark_match match =
        landmarks_match(&memory, &j->landmarks, c->id, &c->history, c->scenario->spec.metric);
    if (match.points == 0)
        return;
    verdict *const v = add_verdict(j, ON_LANDMARKS, c->id, match.finding, match.detail);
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
        if (never_ran)
            add_verdict(j, ON_BASELINE, c->id, SKIPPED, c->failure->message);
        else
            add_failure(j, c, c->failure->message);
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

static void note_contents(judge *j, const experiment *x)
{
    SCOPED_POOL(memory);
    const baseline *const b = &j->study->baseline;
    for (const curve *c = x->curves; c < x->curves + x->curve_count; c++)
        for (size_t i = 0; i < b->curve_count; i++)
            j->has_curve[i] |= same(b->curves[i].id, c->id);
    for (const scenario *s = x->scenarios; s < x->scenarios + x->config->case_count; s++) {
        for (const claim *c = s->spec.claims; c < s->spec.claims + s->spec.claim_count; c++) {
            const char *const identity = claim_identity(&memory, s->id, c);
            for (size_t i = 0; i < b->claim_count; i++)
                j->has_claim[i] |= same(b->claims[i].identity, identity);
        }
    }
}

void judge_experiment(judge *j, const experiment *x)
{
    note_contents(j, x);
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

/* Whether --case admits the scenario of that id, which is [MATRIX/]CASE[/seed-N]. */
static bool is_case_selected(const config *c, char *id)
{
    if (c->is_sweep)
        (void)strsep(&id, "/");
    return filter_admits(&c->only_cases, id ? strsep(&id, "/") : "");
}

void judge_dropped(judge *j)
{
    SCOPED_POOL(memory);
    const config *const c = &j->study->config;
    const baseline *const b = &j->study->baseline;
    for (size_t i = 0; i < b->curve_count; i++) {
        const char *const id = b->curves[i].id;
        if (!j->has_curve[i] && baseline_curve_of(b, id) == &b->curves[i] &&
            filter_admits(&c->only_methods, base_name(id)) &&
            is_case_selected(c, folder_of(&memory, id)))
            add_dropped(j, id, "this curve");
    }
    for (size_t i = 0; i < b->claim_count && c->only_methods.count == 0; i++) {
        const char *const identity = b->claims[i].identity;
        if (!j->has_claim[i] &&
            is_case_selected(c, format(&memory, "%.*s", (int)strcspn(identity, ":"), identity)))
            add_dropped(j, identity, "this claim");
    }
}

static void print_age(const study *s)
{
    if (count_ranges(&s->baseline) < s->baseline.curve_count)
        printf("%-9s %s: the baseline has curves from before format version 3. Record it again, "
               "and a check also catches a lasting change anywhere on a curve, fails on a dropped "
               "curve or claim, and names the package versions that differ.\n",
               "note", s->config.name);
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
    print_age(j->study);
    printf("%s: %d of %zu checks passed\n", list->name, verdicts_count(list, ON_ANYTHING, PASSED),
           list->count);
    fflush(stdout);
}
