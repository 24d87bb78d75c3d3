#include "experiments/check/claims.h"

#include <math.h>
#include <strings.h>

static const double default_decades = 2;
static const double monotone_slack = 1.01;
enum { END_SHARE = 20 }; /* the end of a curve is its last twentieth */

static double value_at(const curve *c, int64_t k)
{
    return c->history.at[k].value[c->scenario->spec.metric];
}

static double products_to_level(const cJSON *claim, const curve *c)
{
    const int64_t k =
        history_first_below(&c->history, c->scenario->spec.metric, json_number(claim, "level", 0));
    return k < 0 ? (double)INFINITY : (double)c->history.at[k].products;
}

static double products_to_stop(const cJSON *claim, const curve *c)
{
    (void)claim;
    return c->mark.is_success ? (double)c->mark.products : (double)INFINITY;
}

static double best_value(const curve *c)
{
    return value_at(c, history_best(&c->history, c->scenario->spec.metric));
}

static double accuracy(const cJSON *claim, const curve *c)
{
    if (same(json_string(claim, "at", ""), "stop"))
        return c->mark.reason ? log10(c->mark.value) : (double)INFINITY;
    if (same(json_string(claim, "at", ""), "best"))
        return log10(best_value(c));
    const int64_t count = 1 + c->history.count / END_SHARE;
    double sum = 0;
    for (int64_t k = c->history.count - count; k < c->history.count; k++)
        sum += log10(value_at(c, k));
    return sum / (double)count;
}

/* The most that the curve stands above its best so far, until it first comes down to `level`. */
static double largest_climb(const curve *c, double level)
{
    double best = value_at(c, 0);
    double climb = 1;
    for (int64_t k = 1; k < c->history.count && best > level; k++) {
        climb = isnan(value_at(c, k)) ? (double)INFINITY : fmax(climb, value_at(c, k) / best);
        best = fmin(best, value_at(c, k));
    }
    return climb;
}

static double factor_of(const cJSON *claim)
{
    return pow(10, json_number(claim, "decades", default_decades));
}

static bool is_named(const curve *c, const char *name)
{
    return strcasecmp(c->method->name, name) == 0;
}

static bool is_rival(const cJSON *claim, const curve *c)
{
    const cJSON *name = NULL;
    cJSON_ArrayForEach (name, json_get(claim, "than"))
        if (is_named(c, name->valuestring))
            return true;
    return !json_get(claim, "than") && !is_named(c, json_string(claim, "method", ""));
}

bool claim_holds(const cJSON *claim, const curve *curves, size_t count)
{
    const char *const kind = json_string(claim, "claim", "");
    const curve *c = curves;
    while (c + 1 < curves + count && !is_named(c, json_string(claim, "method", "")))
        c++;
    if (c->failure)
        return false;
    if (same(kind, "monotone"))
        return largest_climb(c, json_number(claim, "level", 0)) <= monotone_slack;
    if (same(kind, "unstable"))
        return largest_climb(c, 0) >= factor_of(claim);
    if (same(kind, "stops-near-best"))
        return c->mark.is_success && c->mark.value <= factor_of(claim) * best_value(c);
    if (same(kind, "honest")) /* the contract of rsmar.h */
        return !c->mark.is_success || c->mark.value <= fmax(10 * c->mark.estimate, 1e-12);
    double (*const score)(const cJSON *, const curve *) = same(kind, "first") ? products_to_level
                                                          : same(kind, "stops-first")
                                                              ? products_to_stop
                                                              : accuracy;
    for (const curve *rival = curves; rival < curves + count; rival++)
        if (is_rival(claim, rival) && (rival->failure || !(score(claim, c) < score(claim, rival))))
            return false;
    return true;
}

const char *claim_statement(pool *memory, const scenario *s, const cJSON *claim)
{
    const char *const kind = json_string(claim, "claim", "");
    const double level = json_number(claim, "level", 0);
    text t = {memory};
    text_printf(&t, "%s: %s ", s->id, json_string(claim, "method", ""));
    if (same(kind, "unstable")) {
        text_printf(&t, "is unstable, climbing by a factor of %g", factor_of(claim));
    } else if (same(kind, "monotone")) {
        text_printf(&t, level > 0 ? "is monotone down to %g" : "is monotone", level);
    } else if (same(kind, "stops-near-best")) {
        text_printf(&t, "stops within a factor of %.2g of its best", factor_of(claim));
    } else if (same(kind, "honest")) {
        text_add(&t, "claims no more accuracy than it has");
    } else {
        if (same(kind, "stops-first"))
            text_add(&t, "stops before");
        else if (same(json_string(claim, "at", ""), "stop"))
            text_add(&t, "stops more accurate than");
        else if (same(kind, "first"))
            text_printf(&t, "reaches %g before", level);
        else
            text_add(&t, same(json_string(claim, "at", ""), "best")
                             ? "is at best more accurate than"
                             : "ends more accurate than");
        const cJSON *name = NULL;
        cJSON_ArrayForEach (name, json_get(claim, "than"))
            text_printf(&t, " %s%s", name->valuestring, name->next ? "," : "");
        text_add(&t, json_get(claim, "than") ? "" : " all others");
    }
    return t.data;
}
