/* A claim as a sentence, and as its name in a baseline. */
#include "experiments/model/claims.h"

#include <math.h>
#include <string.h>

static void add_predicate(text *t, const char *pattern, int factor_digits, const claim *c)
{
    static const char *const at[] = {"ends", "is at best", "stops"};
    while (*pattern) {
        const size_t length = *pattern == '{' ? strcspn(pattern, "}") + 1 : strcspn(pattern, "{");
        if (starts_with(pattern, "{level}"))
            text_printf(t, "%g", c->level);
        else if (starts_with(pattern, "{factor}"))
            text_printf(t, "%.*g", factor_digits, pow(10, c->decades));
        else if (starts_with(pattern, "{at}"))
            text_add(t, at[c->at]);
        else if (!starts_with(pattern, "{down}"))
            text_append(t, pattern, length);
        else if (c->level > 0)
            text_printf(t, " down to %g", c->level);
        pattern += length;
    }
}

static const char *in_words(pool *memory, const char *case_id, const claim *c, const char *pattern,
                            int factor_digits)
{
    text t = {memory};
    text_printf(&t, "%s: %s%s%s ", case_id, c->method, c->of ? "'s " : "",
                c->of ? c->of->name : "");
    add_predicate(&t, pattern, factor_digits, c);
    for (size_t i = 0; i < c->than.count; i++)
        text_printf(&t, " %s%s", c->than.names[i], i + 1 < c->than.count ? "," : "");
    if (c->against)
        text_printf(&t, " its %s", c->against->name);
    else if (c->kind->of_two && c->than.count == 0)
        text_add(&t, " all others");
    return t.data;
}

const char *claim_sentence(pool *memory, const char *case_id, const claim *c)
{
    return in_words(memory, case_id, c, c->kind->predicate, 3);
}

/* Released baselines hold these words, which are therefore part of their format. */
static const struct {
    const char *kind, *words;
    int factor_digits;
} released[] = {{"first", "reaches {level} before"},
                {"more-accurate", "{at} more accurate than"},
                {"as-accurate", "has its best within a factor of {factor} of that of", 3},
                {"coincides", "stays{down} within a factor of {factor} of", 3},
                {"monotone", "is monotone{down}"},
                {"smooth", "is smooth{down}"},
                {"erratic", "is erratic{down}"},
                {"unstable", "is unstable, climbing by a factor of {factor}", 6},
                {"stops-first", "stops before"},
                {"stops-near-best", "stops within a factor of {factor} of its best", 2},
                {"honest", "claims no more accuracy than it has"}};

/* Any other kind goes by its name and its keys. */
const char *claim_identity(pool *memory, const char *case_id, const claim *c)
{
    for (size_t i = 0; i < COUNT(released); i++)
        if (same(released[i].kind, c->kind->name))
            return in_words(memory, case_id, c, released[i].words, released[i].factor_digits);
    text words = {memory};
    text_add(&words, c->kind->name);
    if (c->kind->keys & TAKES_LEVEL)
        text_printf(&words, " level=%.10g", c->level);
    if (c->kind->keys & TAKES_DECADES)
        text_printf(&words, " decades=%.10g", c->decades);
    if (c->kind->keys & TAKES_AT)
        text_printf(&words, " at=%d", c->at);
    return in_words(memory, case_id, c, words.data, 0);
}
