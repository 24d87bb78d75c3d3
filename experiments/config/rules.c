#include "experiments/config/rules.h"

#include <ctype.h>
#include <strings.h>

bool check_name(const char *name, error *e)
{
    for (const char *c = name; *c; c++)
        if (iscntrl((unsigned char)*c))
            return fail(e, BAD_INPUT, "a name cannot hold a control character");
    return true;
}

bool check_ranges(const cJSON *view, error *e)
{
    static const char *const keys[] = {"x", "log10_y"};
    for (size_t i = 0; i < COUNT(keys); i++)
        if (json_element(view, keys[i], 0, 0) >= json_element(view, keys[i], 1, 1))
            return fail(e, BAD_INPUT, "plot: \"%s\" must go from low to high", keys[i]);
    for (int i = 0; i < 2; i++)
        if (json_element(view, "box", i, 0) >= json_element(view, "box", i + 2, 1))
            return fail(e, BAD_INPUT, "plot: \"box\" must be left, bottom, right, top");
    const cJSON *inset = NULL;
    cJSON_ArrayForEach (inset, json_get(view, "insets"))
        if (!check_ranges(inset, e))
            return false;
    return true;
}

bool case_has_method(const cJSON *json, const char *name)
{
    const cJSON *listed = NULL;
    cJSON_ArrayForEach (listed, json_get(json, "methods"))
        if (strcasecmp(listed->valuestring, name) == 0)
            return true;
    return !json_get(json, "methods");
}

static bool check_curve_name(pool *memory, const config *c, const cJSON *in_case, const char *name,
                             error *e)
{
    if (!case_has_method(in_case, name))
        return fail(e, BAD_INPUT, "\"%s\" is not among the case's \"methods\"", name);
    const char **const names = NEW(memory, const char *, c->method_count);
    for (size_t i = 0; i < c->method_count; i++)
        if (strcasecmp(names[i] = c->methods[i].name, name) == 0)
            return true;
    error_set(e, BAD_INPUT, "\"%s\" is not among the config's \"methods\"", name);
    suggest(e, name, names, c->method_count);
    return false;
}

static bool check_claim(pool *memory, const config *c, const cJSON *in_case, const cJSON *claim,
                        error *e)
{
    const char *const kind = json_string(claim, "claim", "");
    const bool is_likeness = same(kind, "as-accurate") || same(kind, "coincides");
    const bool is_shape = same(kind, "monotone") || same(kind, "smooth") || same(kind, "erratic");
    const bool compares = is_likeness || same(kind, "first") || same(kind, "more-accurate") ||
                          same(kind, "stops-first");
    const struct {
        const char *key;
        bool applies;
    } keys[] = {
        {"than", compares},
        {"level", is_shape || same(kind, "first") || same(kind, "coincides")},
        {"at", same(kind, "more-accurate")},
        {"decades", is_likeness || same(kind, "unstable") || same(kind, "stops-near-best")}};
    for (size_t i = 0; i < COUNT(keys); i++)
        if (json_get(claim, keys[i].key) && !keys[i].applies)
            return fail(e, BAD_INPUT, "the claim \"%s\" takes no \"%s\"", kind, keys[i].key);
    if (same(kind, "first") && !json_get(claim, "level"))
        return fail(e, BAD_INPUT, "the claim \"first\" needs a \"level\"");
    const bool has_own_stop = json_flag(in_case, "own_stop");
    if (same(kind, "honest") && !has_own_stop)
        return fail(e, BAD_INPUT, "the claim \"honest\" needs a case with \"own_stop\"");
    if ((starts_with(kind, "stops") || same(json_string(claim, "at", ""), "stop")) &&
        !has_own_stop && json_number(in_case, "noise", 0) == 0)
        return fail(e, BAD_INPUT, "a claim on a stop needs a case with \"noise\" or \"own_stop\"");
    if (compares && (c->method_count == 1 || cJSON_GetArraySize(json_get(in_case, "methods")) == 1))
        return fail(e, BAD_INPUT, "the claim \"%s\" needs a second method to compare with", kind);
    const cJSON *other = NULL;
    cJSON_ArrayForEach (other, json_get(claim, "than"))
        if (!check_curve_name(memory, c, in_case, other->valuestring, e))
            return false;
    return check_curve_name(memory, c, in_case, json_string(claim, "method", ""), e);
}

static bool check_seeds(const cJSON *seeds, error *e)
{
    for (int i = 0; i < json_choices(seeds); i++)
        for (int j = 0; j < i; j++)
            if (json_choice(seeds, i)->valuedouble == json_choice(seeds, j)->valuedouble)
                return fail(e, BAD_INPUT, "seed: %.0f is listed twice",
                            json_choice(seeds, i)->valuedouble);
    return true;
}

bool check_case(pool *memory, const config *c, const cJSON *json, error *e)
{
    const char *const name = json_string(json, "name", "");
    for (size_t i = 0; i < c->case_count; i++)
        if (strcasecmp(c->cases[i].name, name) == 0)
            return fail(e, BAD_INPUT, "duplicate case name \"%s\"", name);
    if (c->is_sweep && (json_get(json, "matrix") || json_get(json, "methods")))
        return fail(e, BAD_INPUT, "in a sweep, a case has no \"matrix\" or \"methods\" of its own");
    const metric m = metric_find(json_string(json, "metric", "error"));
    if (json_flag(json, "own_stop") && m != ERROR && m != LIFTED_ERROR)
        return fail(e, BAD_INPUT, "\"own_stop\" needs the metric \"error\" or \"lifted_error\"");
    int i = 0;
    const cJSON *item = NULL;
    cJSON_ArrayForEach (item, json_get(json, "methods"))
        if (!check_curve_name(memory, c, NULL, item->valuestring, e))
            return fail_at(e, "methods");
    cJSON_ArrayForEach (item, json_get(json, "max_iterations_for"))
        if (!check_curve_name(memory, c, json, item->string, e))
            return fail_at(e, "max_iterations_for");
    cJSON_ArrayForEach (item, json_get(json, "claims")) {
        if (!check_claim(memory, c, json, item, e))
            return fail_at(e, "claims[%d]", i);
        i++;
    }
    return check_name(name, e) && check_seeds(json_get(json, "seed"), e) &&
           check_ranges(json_get(json, "plot"), e);
}
