/* A case's "claims". */
#include "experiments/config/parts.h"

enum { DEFAULT_DECADES = 2 };

static claim read_claim(pool *memory, const cJSON *json)
{
    return (claim){
        .kind = claim_kind_find(json_string(json, "claim", "")),
        .method = json_string(json, "method", ""),
        .than = read_names(memory, json_get(json, "than")),
        .level = json_number(json, "level", 0),
        .decades = json_number(json, "decades", DEFAULT_DECADES),
        .at = (claim_moment)read_choice(json, "at", (const char *[]){"end", "best", "stop", NULL}),
        .expected = json_get(json, "expect")
                        ? (claim_outcome)read_choice(json, "expect", claim_outcome_names)
                        : CLAIM_HOLDS,
        .source = json_string(json, "source", NULL),
        .note = json_string(json, "note", NULL)};
}

static bool check_keys(const claim_kind *kind, const cJSON *json, error *e)
{
    const struct {
        const char *key;
        bool applies;
    } keys[] = {{"than", kind->of_two && !json_get(json, "against")},
                {"against", kind->of_two && !(kind->keys & NEEDS_STOP)},
                {"of", !(kind->keys & (NEEDS_STOP | NEEDS_OWN_STOP))},
                {"level", kind->keys & TAKES_LEVEL},
                {"at", kind->keys & TAKES_AT},
                {"decades", kind->keys & TAKES_DECADES}};
    for (size_t i = 0; i < COUNT(keys); i++)
        if (json_get(json, keys[i].key) && !keys[i].applies)
            return fail(e, BAD_INPUT, "the claim \"%s\" takes no \"%s\"", kind->name, keys[i].key);
    return !(kind->keys & NEEDS_LEVEL) || json_get(json, "level") ||
           fail(e, BAD_INPUT, "the claim \"%s\" needs a \"level\"", kind->name);
}

static bool check_fit(const config *c, const case_spec *s, const claim *made, error *e)
{
    const claim_kind *const kind = made->kind;
    if ((kind->keys & NEEDS_OWN_STOP) && !s->settings.marks_own_stop)
        return fail(e, BAD_INPUT, "the claim \"%s\" needs a case with \"own_stop\"", kind->name);
    if (((kind->keys & NEEDS_STOP) || made->at == AT_STOP) && !s->settings.marks_own_stop &&
        s->rhs.noise == 0)
        return fail(e, BAD_INPUT, "a claim on a stop needs a case with \"noise\" or \"own_stop\"");
    if (made->at == AT_STOP && (made->of || made->against))
        return fail(e, BAD_INPUT, "a stop has a value of the case's metric only");
    if (kind->of_two && !made->against && (c->method_count == 1 || s->methods.count == 1))
        return fail(e, BAD_INPUT, "the claim \"%s\" needs a second method to compare with",
                    kind->name);
    for (size_t i = 0; i < made->than.count; i++)
        if (!check_curve_name(c, &s->methods, made->than.names[i], e))
            return false;
    return check_curve_name(c, &s->methods, made->method, e);
}

bool read_claims(pool *memory, const config *c, const cJSON *json, case_spec *s, error *e)
{
    const cJSON *item = NULL;
    cJSON_ArrayForEach (item, json) {
        claim made = read_claim(memory, item);
        if (!check_keys(made.kind, item, e) ||
            !read_quantity(memory, c, json_string(item, "of", NULL), s, &made.of, e) ||
            !read_quantity(memory, c, json_string(item, "against", NULL), s, &made.against, e) ||
            !check_fit(c, s, &made, e))
            return fail_at(e, "claims[%zu]", s->claim_count);
        *APPEND(memory, s->claims, s->claim_count) = made;
    }
    return true;
}
