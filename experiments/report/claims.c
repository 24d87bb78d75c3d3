#include "experiments/report/claims.h"

#include "support/markup.h"

/* Red is for a claim that fails its check, and for one of a paper's that does not hold. A claim
 * that a config makes in order to deny it is no fault. */
typedef enum { HOLDS, FAILS, UNDECIDED, DENIED, OUTCOMES } outcome;

static const struct {
    const char *style, *answer, *one, *several;
} outcomes[OUTCOMES] = {
    {"passed", "yes", "holds", "hold"},
    {"failed", "no", "does not hold", "do not hold"},
    {"depends", "depends on rounding", "depends on rounding", "depend on rounding"},
    {"denied", "no", "is false, as expected", "are false, as expected"},
};

/* A claim that rounding decides is no surprise, whichever way it falls. */
static bool is_unexpected(const verdict *v)
{
    return v->outcome != CLAIM_DEPENDS && v->expected != CLAIM_DEPENDS &&
           (v->outcome != v->expected || v->finding == FAILED);
}

static outcome outcome_of(const verdict *v)
{
    if (v->expected == CLAIM_DEPENDS || v->outcome == CLAIM_DEPENDS)
        return UNDECIDED;
    return v->outcome == CLAIM_HOLDS ? HOLDS : !is_unexpected(v) && !v->source ? DENIED : FAILS;
}

void add_claim_tally(text *page, const verdict_list *verdicts)
{
    int counts[OUTCOMES] = {0};
    int unexpected = 0;
    for (size_t i = 0; verdicts && i < verdicts->count; i++) {
        const verdict *const v = &verdicts->all[i];
        counts[outcome_of(v)] += v->kind == ON_CLAIM;
        unexpected += v->kind == ON_CLAIM && is_unexpected(v);
    }
    for (outcome i = 0; i < OUTCOMES; i++)
        if (counts[i] > 0)
            text_printf(page, " <span class=\"badge %s\">%d %s</span>", outcomes[i].style,
                        counts[i], counts[i] == 1 ? outcomes[i].one : outcomes[i].several);
    if (unexpected > 0)
        text_printf(page, " <span class=\"badge failed\">%d unexpected</span>", unexpected);
}

static void add_claim(text *page, const verdict *v)
{
    markup_add(page, "<li><span class=\"badge %s\">%s</span><div>%s", outcomes[outcome_of(v)].style,
               outcomes[outcome_of(v)].answer, v->name);
    if (v->source)
        markup_add(page, " <span class=source>%s</span>", v->source);
    if (is_unexpected(v))
        text_add(page, " <span class=\"badge failed\">unexpected</span>");
    markup_add(page, "<p class=quiet>%s. %s</p></div>\n", v->detail, v->note ? v->note : "");
}

void add_claims(text *page, const verdict_list *verdicts)
{
    if (verdicts_count(verdicts, ON_CLAIM, ANY_FINDING) == 0)
        return;
    text_add(page, "<details open><summary>Claims, and whether they hold");
    add_claim_tally(page, verdicts);
    text_add(page, "</summary><ul class=verdicts>\n");
    for (const verdict *v = verdicts->all; v < verdicts->all + verdicts->count; v++)
        if (v->kind == ON_CLAIM)
            add_claim(page, v);
    text_add(page, "</ul></details>\n");
}
