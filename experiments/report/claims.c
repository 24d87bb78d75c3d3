#include "experiments/report/claims.h"

#include "experiments/check/verdicts.h"
#include "support/markup.h"

#include <string.h>

static const struct {
    const char *key, *style, *answer, *one, *several;
} outcomes[] = {
    {"holds", "passed", "yes", "holds", "hold"},
    {"fails", "failed", "no", "does not hold", "do not hold"},
    {"depends", "depends", "depends on rounding", "depends on rounding", "depend on rounding"},
};

static bool is_claim(const cJSON *row)
{
    return same(json_string(row, "kind", ""), "claim");
}

/* A row may lack "outcome" and "expected"; its detail then tells them. */
static size_t outcome_of(const cJSON *row)
{
    const char *const word = json_string(row, "outcome", json_string(row, "detail", ""));
    size_t i = 0;
    while (i + 1 < COUNT(outcomes) && !starts_with(word, outcomes[i].key))
        i++;
    return i;
}

static const char *expectation_of(const cJSON *row)
{
    const bool says_fails = strstr(json_string(row, "detail", ""), "expected to fail");
    return json_string(row, "expected", says_fails ? "fails" : "holds");
}

/* A claim that rounding decides is no surprise, whichever way it falls. */
static bool is_unexpected(const cJSON *row)
{
    const char *const outcome = outcomes[outcome_of(row)].key;
    return !same(outcome, "depends") && !same(expectation_of(row), "depends") &&
           (!same(outcome, expectation_of(row)) || same(json_string(row, "verdict", ""), "failed"));
}

void add_claim_tally(text *page, const cJSON *verdicts)
{
    int counts[COUNT(outcomes)] = {0};
    int unexpected = 0;
    const cJSON *row = NULL;
    cJSON_ArrayForEach (row, json_get(verdicts, "verdicts")) {
        counts[outcome_of(row)] += is_claim(row);
        unexpected += is_claim(row) && is_unexpected(row);
    }
    for (size_t i = 0; i < COUNT(outcomes); i++)
        if (counts[i] > 0)
            text_printf(page, " <span class=\"badge %s\">%d %s</span>", outcomes[i].style,
                        counts[i], counts[i] == 1 ? outcomes[i].one : outcomes[i].several);
    if (unexpected > 0)
        text_printf(page, " <b>%d unexpected</b>", unexpected);
}

void add_claims(text *page, const cJSON *verdicts)
{
    if (verdicts_count(verdicts, "claim", NULL) == 0)
        return;
    text_add(page, "<details open><summary>Claims");
    add_claim_tally(page, verdicts);
    text_add(page, "</summary><div class=scroll><table>\n"
                   "<tr><th>Holds<th>Claim<th>Expected<th>Evidence\n");
    const cJSON *row = NULL;
    cJSON_ArrayForEach (row, json_get(verdicts, "verdicts")) {
        if (!is_claim(row))
            continue;
        markup_add(page, "<tr><td><span class=\"badge %s\">%s</span><td>%s",
                   outcomes[outcome_of(row)].style, outcomes[outcome_of(row)].answer,
                   json_string(row, "name", ""));
        text_add(page, is_unexpected(row) ? "<td><b>unexpected</b>" : "<td>as&nbsp;expected");
        markup_add(page, "<td>%s\n", json_string(row, "detail", ""));
    }
    text_add(page, "</table></div></details>\n");
}
