#include "experiments/check/verdicts.h"

#include "experiments/check/claims.h"
#include "experiments/plot/figures.h"
#include "support/files.h"

#include <inttypes.h>
#include <stdio.h>

static const char check_format[] = "rsmar-check";
enum { VERSION = 1 };

bool judge_start(pool *memory, judge *j, const config *c, const char *baselines, error *e)
{
    j->document = json_document(memory, check_format, VERSION);
    cJSON_AddStringToObject(j->document, "name", c->name);
    j->rows = cJSON_AddArrayToObject(j->document, "verdicts");
    const char *const path = baseline_path(memory, baselines, c);
    const bool is_recorded = file_exists(path);
    if (!is_recorded)
        j->baseline_fault =
            format(memory, "there is no baseline %s; record it with `rsmar baseline`", path);
    else if (!baseline_read(memory, path, &j->baseline, e))
        j->baseline_fault = format(memory, "%s", e->message);
    if (j->baseline_fault)
        j->baseline = (baseline){0};
    if (!landmarks_read(memory, c, &j->landmarks, e))
        return false;
    j->by_landmarks = !is_recorded && j->landmarks.count > 0;
    return true;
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

/* Returns the first of the curve's bands that it leaves, or else the first of all, or NULL. */
static const baseline_curve *find_band(pool *memory, const judge *j, const curve *c,
                                       const char **departure)
{
    const baseline_curve *first = NULL;
    for (size_t i = 0; i < j->baseline.curve_count; i++) {
        const baseline_curve *const stored = &j->baseline.curves[i];
        if (!same(stored->id, c->id) || (!c->failure && !c->history.has[stored->band.metric]))
            continue;
        if (!c->failure && (*departure = band_departure(memory, &stored->band, &c->history)))
            return stored;
        first = first ? first : stored;
    }
    return first;
}

static void judge_band(const judge *j, const curve *c, const baseline_curve *stored,
                       const char *departure)
{
    SCOPED_POOL(memory);
    const char *const stem = format(&memory, "%s/%s-band", j->folder, c->id);
    const bool outdated = !same(stored->settings, format(&memory, "%.16s", curve_settings(c).hex));
    if (!departure && !outdated) {
        add_verdict(j, "baseline", c->id, "passed", "within its band");
        remove(format(&memory, "%s.png", stem));
        remove(format(&memory, "%s.gp", stem));
        return;
    }
    const char *const detail =
        !outdated ? departure
                  : format(&memory,
                           "the baseline is outdated: the matrix, b or a setting has changed%s%s",
                           departure ? "; " : "", departure ? departure : "");
    cJSON *const row = add_verdict(j, "baseline", c->id, "failed", detail);
    error e;
    if (j->is_check && draw_band(stem, c, &stored->band, &e))
        cJSON_AddStringToObject(row, "picture", format(&memory, "%s-band.png", c->id));
    else if (j->is_check)
        error_print(&e);
}

static void judge_curve(const judge *j, bool in_sweep, const curve *c)
{
    SCOPED_POOL(memory);
    const char *departure = NULL;
    const baseline_curve *const stored = find_band(&memory, j, c, &departure);
    if (c->failure) {
        const bool never_ran = in_sweep && !stored && c->failure->status == BAD_INPUT;
        add_verdict(j, "baseline", c->id, never_ran ? "skipped" : "failed", c->failure->message);
        return;
    }
    if (stored)
        judge_band(j, c, stored, departure);
    else if (!j->baseline_fault)
        add_verdict(j, "baseline", c->id, without_baseline(j),
                    "the baseline is outdated: it lacks this curve");
    const char *detail = NULL;
    const bool met = landmarks_match(&memory, &j->landmarks, c->id, &c->history,
                                     c->scenario->spec.metric, &detail);
    if (detail)
        add_verdict(j, "landmarks", c->id,
                    met                     ? "passed"
                    : j->landmarks.advisory ? "advisory"
                                            : "failed",
                    detail);
}

static const baseline_claim *recorded_claim(const judge *j, const char *statement)
{
    for (size_t i = 0; i < j->baseline.claim_count; i++)
        if (same(j->baseline.claims[i].statement, statement))
            return &j->baseline.claims[i];
    return NULL;
}

static void judge_claim(const judge *j, const cJSON *claim, const curve *curves, size_t count)
{
    SCOPED_POOL(memory);
    const char *const statement = claim_statement(&memory, curves->scenario, claim);
    const char *const expected = json_string(claim, "expect", "holds");
    const bool holds = claim_holds(claim, curves, count);
    const char *const now = holds ? "holds" : "fails";
    const baseline_claim *const stored = recorded_claim(j, statement);
    const bool depends = stored && (same(expected, "depends") ||
                                    (stored->held > 0 && stored->held < j->baseline.copies));
    const char *const verdict = !stored   ? (j->baseline_fault ? "unchecked" : without_baseline(j))
                                : depends ? "depends"
                                : same(expected, now) && holds == (stored->held > 0) ? "passed"
                                                                                     : "failed";
    const char *const detail =
        !stored
            ? format(&memory, "%s in this run; no baseline has judged it over rounding copies", now)
            : format(&memory, "%s%s in this run, and held in %" PRId64 " of %" PRId64 " copies%s",
                     depends ? "depends on rounding: " : "", now, stored->held, j->baseline.copies,
                     same(expected, "fails") ? "; it is expected to fail" : "");
    cJSON *const row = add_verdict(j, "claim", statement, verdict, detail);
    cJSON_AddStringToObject(row, "outcome", depends ? "depends" : now);
    cJSON_AddStringToObject(row, "expected", expected);
}

static void judge_missing_baseline(const judge *j, const experiment *x)
{
    bool has_landmarks = false;
    for (size_t i = 0; i < x->curve_count * j->landmarks.count; i++)
        has_landmarks |=
            same(x->curves[i % x->curve_count].id, j->landmarks.all[i / x->curve_count].curve);
    if (j->by_landmarks && has_landmarks)
        add_verdict(j, "baseline", x->problem.source->name, "unchecked",
                    "there is no baseline, so the curves are checked against the published "
                    "landmarks alone");
    else
        add_verdict(j, "baseline", x->problem.source->name, without_baseline(j), j->baseline_fault);
}

void judge_experiment(const judge *j, const experiment *x)
{
    if (j->baseline_fault)
        judge_missing_baseline(j, x);
    for (size_t i = 0; i < x->curve_count; i++)
        judge_curve(j, x->config->is_sweep, &x->curves[i]);
    for (size_t i = 0; i < x->config->case_count; i++) {
        const cJSON *claim = NULL;
        cJSON_ArrayForEach (claim, json_get(x->scenarios[i].spec.json, "claims"))
            judge_claim(j, claim, x->curves + x->scenarios[i].first_curve,
                        x->scenarios[i].curve_count);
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

int verdicts_count(const cJSON *document, const char *kind, const char *verdict)
{
    int count = 0;
    const cJSON *row = NULL;
    cJSON_ArrayForEach (row, json_get(document, "verdicts"))
        count += (!kind || same(json_string(row, "kind", ""), kind)) &&
                 (!verdict || same(json_string(row, "verdict", ""), verdict));
    return count;
}
