#include "experiments/report/claims.h"

#include "experiments/check/verdicts.h"
#include "support/markup.h"

#include <string.h>

/* Red is for a claim that fails its check, and for one of a paper's that does not hold. A claim
 * that a config makes in order to deny it is no fault. */
typedef enum { HOLDS, FAILS, DEPENDS, DENIED, OUTCOMES } outcome;

static const struct {
    const char *key, *style, *answer, *one, *several;
} outcomes[OUTCOMES] = {
    {"holds", "passed", "yes", "holds", "hold"},
    {"fails", "failed", "no", "does not hold", "do not hold"},
    {"depends", "depends", "depends on rounding", "depends on rounding", "depend on rounding"},
    {"fails", "denied", "no", "is false, as expected", "are false, as expected"},
};

static bool is_claim(const cJSON *row)
{
    return same(json_string(row, "kind", ""), "claim");
}

/* A row may lack "outcome" and "expected"; its detail then tells them. */
static outcome plain_outcome(const cJSON *row)
{
    const char *const word = json_string(row, "outcome", json_string(row, "detail", ""));
    return starts_with(word, "holds") ? HOLDS : starts_with(word, "fails") ? FAILS : DEPENDS;
}

static const char *expectation_of(const cJSON *row)
{
    const bool says_fails = strstr(json_string(row, "detail", ""), "expected to fail");
    return json_string(row, "expected", says_fails ? "fails" : "holds");
}

/* A claim that rounding decides is no surprise, whichever way it falls. */
static bool is_unexpected(const cJSON *row)
{
    return plain_outcome(row) != DEPENDS && !same(expectation_of(row), "depends") &&
           (!same(outcomes[plain_outcome(row)].key, expectation_of(row)) ||
            same(json_string(row, "verdict", ""), "failed"));
}

static outcome outcome_of(const cJSON *row)
{
    if (same(expectation_of(row), "depends"))
        return DEPENDS;
    const bool is_denied =
        plain_outcome(row) == FAILS && !is_unexpected(row) && !json_get(row, "source");
    return is_denied ? DENIED : plain_outcome(row);
}

void add_claim_tally(text *page, const cJSON *verdicts)
{
    int counts[OUTCOMES] = {0};
    int unexpected = 0;
    const cJSON *row = NULL;
    cJSON_ArrayForEach (row, json_get(verdicts, "verdicts")) {
        counts[outcome_of(row)] += is_claim(row);
        unexpected += is_claim(row) && is_unexpected(row);
    }
    for (outcome i = 0; i < OUTCOMES; i++)
        if (counts[i] > 0)
            text_printf(page, " <span class=\"badge %s\">%d %s</span>", outcomes[i].style,
                        counts[i], counts[i] == 1 ? outcomes[i].one : outcomes[i].several);
    if (unexpected > 0)
        text_printf(page, " <span class=\"badge failed\">%d unexpected</span>", unexpected);
}

static void add_claim(text *page, const cJSON *row)
{
    markup_add(page, "<li><span class=\"badge %s\">%s</span><div>%s",
               outcomes[outcome_of(row)].style, outcomes[outcome_of(row)].answer,
               json_string(row, "name", ""));
    if (json_get(row, "source"))
        markup_add(page, " <span class=source>%s</span>", json_string(row, "source", ""));
    if (is_unexpected(row))
        text_add(page, " <span class=\"badge failed\">unexpected</span>");
    markup_add(page, "<p class=quiet>%s. %s</p></div>\n", json_string(row, "detail", ""),
               json_string(row, "note", ""));
}

void add_claims(text *page, const cJSON *verdicts)
{
    if (verdicts_count(verdicts, "claim", NULL) == 0)
        return;
    text_add(page, "<details open><summary>Claims, and whether they hold");
    add_claim_tally(page, verdicts);
    text_add(page, "</summary><ul class=verdicts>\n");
    const cJSON *row = NULL;
    cJSON_ArrayForEach (row, json_get(verdicts, "verdicts"))
        if (is_claim(row))
            add_claim(page, row);
    text_add(page, "</ul></details>\n");
}
