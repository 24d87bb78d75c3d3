#include "experiments/check/verdicts.h"

#include "experiments/check/claims.h"
#include "experiments/plot/figures.h"
#include "support/files.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

static const char check_format[] = "rsmar-check";
enum { VERSION = 1 };

bool judge_start(pool *memory, judge *j, error *e)
{
    j->document = json_document(memory, check_format, VERSION);
    cJSON_AddStringToObject(j->document, "name", j->study->config.name);
    j->rows = cJSON_AddArrayToObject(j->document, "verdicts");
    j->histories = cJSON_AddObjectToObject(j->document, "histories");
    return landmarks_read(memory, &j->study->config, &j->landmarks, e);
}

static cJSON *add_verdict(const judge *j, const char *kind, const char *name, const char *verdict,
                          const char *detail)
{
    cJSON *const row = json_add_row(j->rows);
    cJSON_AddStringToObject(row, "kind", kind);
    cJSON_AddStringToObject(row, "name", name);
    cJSON_AddStringToObject(row, "verdict", verdict);
    cJSON_AddStringToObject(row, "detail", detail);
    return row;
}

void judge_obstacle(const judge *j, const char *name, const error *cause)
{
    add_verdict(j, "baseline", name, cause->missing ? "skipped" : "failed", cause->message);
}

static const char *without_baseline(const judge *j)
{
    return j->is_check ? "failed" : "unchecked";
}

/* The worst comes first, since a curve's first step outside its band is always close to it. */
static const char *departure_from(pool *memory, const baseline_curve *stored, const history *h)
{
    const departure left = band_departure(memory, &stored->band, h);
    const char *worst = milestones_missed(memory, &stored->milestones, h, stored->band.metric);
    if (!worst && left.worst)
        worst = format(memory, "furthest outside at %s", left.worst);
    if (!worst || !left.first)
        return worst ? worst : left.first;
    return format(memory, "%s; %s%s", worst,
                  starts_with(left.first, "step") ? "first outside at " : "", left.first);
}

static bool has_unverified_errors(const baseline *b, const baseline_curve *stored, const curve *c)
{
    return is_error_to_reference(stored->band.metric) && c->reference.exists &&
           !has_verified_reference(b, c->scenario->id);
}

/* An unverified reference had rounding errors of its own. Where they were the floor, the curve may
 * now lie lower. */
static baseline_curve without_floor(pool *memory, const baseline_curve *stored, const curve *c)
{
    const double level = log10(fmax(reference_floor(c->reference.error_estimate), 1e-12));
    baseline_curve opened = *stored;
    opened.band.rows = NEW(memory, band_row, stored->band.count);
    for (size_t i = 0; i < stored->band.count; i++) {
        band_row *const row = &opened.band.rows[i];
        *row = stored->band.rows[i];
        row->low = row->low < level ? least_level(&c->history, stored->band.metric) : row->low;
        row->floor =
            row->floor < level ? least_level(&c->history, stored->band.metric) : row->floor;
    }
    return opened;
}

/* Returns the first of the curve's columns from which it departs, or else the first of all. */
static const baseline_curve *compare(pool *memory, const baseline *b, const curve *c,
                                     const char **words)
{
    for (const baseline_curve *stored = b->curves; stored < b->curves + b->curve_count; stored++) {
        if (!same(stored->id, c->id) || !c->history.has[stored->band.metric])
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
    const metric unfit = c->scenario->unfit_metric;
    if (is_outdated && baseline_curve_of(b, c->id)->band.metric == unfit)
        return format(
            memory,
            "the baseline recorded a false value: it judged this system by %s, which does "
            "not vanish at its solution; record the baseline again",
            metric_names[unfit]);
    if (is_outdated)
        return "the baseline is outdated: the matrix, b or a setting has changed";
    if (has_unverified_errors(b, departed, c) && has_recorded_residuals(b, c))
        return "the residuals are as recorded, so the baseline probably recorded false errors: its "
               "reference solution was not verified, as today's is; record the baseline again";
    return NULL;
}

static void judge_band(const judge *j, const curve *c)
{
    SCOPED_POOL(memory);
    const char *words = NULL;
    const baseline_curve *const stored = compare(&memory, &j->study->baseline, c, &words);
    const char *const stem = format(&memory, "%s/%s-band", j->folder, c->id);
    const bool outdated = !same(stored->settings, short_hash(&memory, curve_settings(c)));
    if (!words && !outdated) {
        add_verdict(j, "baseline", c->id, "passed", "within its band");
        remove(format(&memory, "%s.png", stem));
        remove(format(&memory, "%s.gp", stem));
        return;
    }
    const char *const fault = fault_of_baseline(&memory, &j->study->baseline, stored, c, outdated);
    const char *const detail = fault && words ? format(&memory, "%s; %s", fault, words)
                               : fault        ? fault
                                              : words;
    cJSON *const row = add_verdict(j, "baseline", c->id, "failed", detail);
    error e;
    if (j->is_check && draw_band(stem, c, &stored->band, &e))
        cJSON_AddStringToObject(row, "picture", format(&memory, "%s-band.png", c->id));
    else if (j->is_check)
        error_print(&e);
}

static void judge_landmarks(const judge *j, const curve *c)
{
    SCOPED_POOL(memory);
    const landmark_match match =
        landmarks_match(&memory, &j->landmarks, c->id, &c->history, c->scenario->spec.metric);
    if (match.points == 0)
        return;
    const char *const miss = j->landmarks.advisory ? "advisory" : "failed";
    cJSON *const row =
        add_verdict(j, "landmarks", c->id, match.is_met ? "passed" : miss, match.detail);
    cJSON_AddNumberToObject(row, "distance", match.distance);
}

static void judge_curve(const judge *j, const curve *c)
{
    const bool is_recorded = baseline_curve_of(&j->study->baseline, c->id);
    if (c->excuse == NOT_SELECTED || (c->excuse == NOT_APPLICABLE && !is_recorded))
        return;
    cJSON_AddStringToObject(j->histories, c->id, c->failure ? "" : c->history_hash);
    if (c->failure) {
        const bool never_ran =
            j->study->config.is_sweep && !is_recorded && c->failure->status == BAD_INPUT;
        add_verdict(j, "baseline", c->id, never_ran ? "skipped" : "failed", c->failure->message);
        return;
    }
    if (is_recorded)
        judge_band(j, c);
    else if (!j->study->baseline_fault)
        add_verdict(j, "baseline", c->id, without_baseline(j),
                    "the baseline is outdated: it lacks this curve");
    judge_landmarks(j, c);
}

static void judge_claim(const judge *j, const cJSON *claim, const curve *curves, size_t count)
{
    SCOPED_POOL(memory);
    const char *const statement = claim_statement(&memory, curves->scenario, claim);
    const char *const expected = json_string(claim, "expect", "holds");
    const bool holds = claim_holds(claim, curves, count);
    const char *const now = holds ? "holds" : "fails";
    const baseline_claim *const stored = baseline_claim_of(&j->study->baseline, statement);
    const bool depends = stored && (same(expected, "depends") ||
                                    (stored->held > 0 && stored->held < j->study->baseline.copies));
    const char *const verdict = !stored
                                    ? (j->study->baseline_fault ? "unchecked" : without_baseline(j))
                                : depends                                            ? "depends"
                                : same(expected, now) && holds == (stored->held > 0) ? "passed"
                                                                                     : "failed";
    const char *const detail =
        !stored
            ? format(&memory, "%s in this run; no baseline has judged it over rounding copies", now)
            : format(&memory, "%s%s in this run, and held in %" PRId64 " of %" PRId64 " copies%s",
                     depends ? "depends on rounding: " : "", now, stored->held,
                     j->study->baseline.copies,
                     same(expected, "fails") ? "; it is expected to fail" : "");
    cJSON *const row = add_verdict(j, "claim", statement, verdict, detail);
    cJSON_AddStringToObject(row, "outcome", depends ? "depends" : now);
    cJSON_AddStringToObject(row, "expected", expected);
    static const char *const remarks[] = {"source", "note"};
    for (size_t i = 0; i < COUNT(remarks); i++)
        if (json_get(claim, remarks[i]))
            cJSON_AddStringToObject(row, remarks[i], json_string(claim, remarks[i], ""));
}

static void judge_missing_baseline(const judge *j, const experiment *x)
{
    bool has_landmarks = false;
    for (size_t i = 0; i < x->curve_count * j->landmarks.count; i++)
        has_landmarks |=
            same(x->curves[i % x->curve_count].id, j->landmarks.all[i / x->curve_count].curve);
    if (!j->study->has_baseline_file && has_landmarks)
        add_verdict(j, "baseline", x->problem.source->name, "unchecked",
                    "there is no baseline, so the curves are checked against the published "
                    "landmarks alone");
    else
        add_verdict(j, "baseline", x->problem.source->name, without_baseline(j),
                    j->study->baseline_fault);
}

void judge_experiment(const judge *j, const experiment *x)
{
    if (j->study->baseline_fault)
        judge_missing_baseline(j, x);
    for (size_t i = 0; i < x->curve_count; i++)
        judge_curve(j, &x->curves[i]);
    for (const scenario *s = x->scenarios; s < x->scenarios + x->config->case_count; s++) {
        const cJSON *claim = NULL;
        cJSON_ArrayForEach (claim, json_get(s->spec.json, "claims"))
            if (s->curve_count > 0 &&
                claim_is_selected(claim, x->curves + s->first_curve, s->curve_count))
                judge_claim(j, claim, x->curves + s->first_curve, s->curve_count);
    }
}

bool verdicts_write(const char *folder, const cJSON *document, error *e)
{
    SCOPED_POOL(memory);
    return json_write(format(&memory, "%s/check.json", folder), document, e);
}

cJSON *verdicts_read(pool *memory, const char *folder, error *e)
{
    return json_read_document(memory, format(memory, "%s/check.json", folder), check_format,
                              VERSION, e);
}

bool verdicts_fit(const cJSON *document, const cJSON *manifest)
{
    const cJSON *const judged = json_get(document, "histories");
    const cJSON *entry = NULL;
    int found = 0, hashed = 0;
    cJSON_ArrayForEach (entry, json_get(manifest, "curves")) {
        const char *const hash = json_string(judged, json_string(entry, "id", ""), NULL);
        if (hash && !same(hash, json_string(entry, "sha256", "")))
            return false;
        found += hash && *hash;
    }
    cJSON_ArrayForEach (entry, judged)
        hashed += !same(entry->valuestring, "");
    return !judged || (judged->child && found == hashed);
}

int verdicts_count(const cJSON *document, const char *kind, const char *verdict)
{
    int count = 0;
    const cJSON *row = NULL;
    cJSON_ArrayForEach (row, json_get(document, "verdicts"))
        count += (!kind || same(json_string(row, "kind", ""), kind)) &&
                 (!verdict || same(json_string(row, "verdict", ""), verdict));
    return count;
}

void verdicts_print(const judge *j)
{
    const char *const name = j->study->config.name;
    const bool colored = isatty(STDOUT_FILENO) && !getenv("NO_COLOR");
    const cJSON *row = NULL;
    cJSON_ArrayForEach (row, j->rows) {
        const char *const verdict = json_string(row, "verdict", "");
        const char *const color = same(verdict, "failed") ? "\033[31m" : "\033[33m";
        if (!same(verdict, "passed"))
            printf("%s%-9s%s %s/%s (%s): %s\n", colored ? color : "", verdict,
                   colored ? "\033[0m" : "", name, json_string(row, "name", ""),
                   json_string(row, "kind", ""), json_string(row, "detail", ""));
        if (json_get(row, "picture"))
            printf("%-9s see %s/%s\n", "", j->folder, json_string(row, "picture", ""));
    }
    printf("%s: %d of %d checks passed\n", name, verdicts_count(j->document, NULL, "passed"),
           verdicts_count(j->document, NULL, NULL));
    fflush(stdout);
}
