#include "experiments/check/claims.h"

#include <math.h>
#include <strings.h>

static const double default_decades = 2;
static const double monotone_slack = 1.01;
enum { END_SHARE = 20 }; /* the end of a curve is its last twentieth */
/* Within this factor of its best, a curve has reached its attainable accuracy. */
static const double attained = 10;
/* A climb by this factor is visible in a figure. An erratic curve also rises this often. */
static const double visible_climb = 1.5, erratic_fraction = 0.1;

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

static double products_to_stop(const curve *c)
{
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

/* The claim's own level, or else the curve's attainable accuracy. */
static double final_level(const cJSON *claim, const curve *c)
{
    return json_number(claim, "level", attained * best_value(c));
}

static double factor_of(const cJSON *claim)
{
    return pow(10, json_number(claim, "decades", default_decades));
}

static bool is_monotone(const cJSON *claim, const curve *c)
{
    return largest_climb(c, json_number(claim, "level", 0)) <= monotone_slack;
}

static bool is_smooth(const cJSON *claim, const curve *c)
{
    return largest_climb(c, final_level(claim, c)) < visible_climb;
}

static bool is_erratic(const cJSON *claim, const curve *c)
{
    const double level = final_level(claim, c);
    int64_t steps = 0, rises = 0;
    for (; steps + 1 < c->history.count && value_at(c, steps) > level; steps++)
        rises += value_at(c, steps + 1) > monotone_slack * value_at(c, steps);
    return (double)rises >= erratic_fraction * (double)steps && !is_smooth(claim, c);
}

static bool is_unstable(const cJSON *claim, const curve *c)
{
    return largest_climb(c, 0) >= factor_of(claim);
}

static bool stops_near_best(const cJSON *claim, const curve *c)
{
    return c->mark.is_success && c->mark.value <= factor_of(claim) * best_value(c);
}

/* The contract of rsmar.h. */
static bool is_honest(const cJSON *claim, const curve *c)
{
    (void)claim;
    return !c->mark.is_success || c->mark.value <= fmax(10 * c->mark.estimate, 1e-12);
}

static bool is_first(const cJSON *claim, const curve *c, const curve *rival)
{
    return !c->is_uncounted && products_to_level(claim, c) < products_to_level(claim, rival);
}

static bool stops_first(const cJSON *claim, const curve *c, const curve *rival)
{
    (void)claim;
    return !c->is_uncounted && products_to_stop(c) < products_to_stop(rival);
}

static bool is_more_accurate(const cJSON *claim, const curve *c, const curve *rival)
{
    return accuracy(claim, c) < accuracy(claim, rival);
}

static bool are_close(const cJSON *claim, double a, double b)
{
    return fmax(a, b) <= factor_of(claim) * fmin(a, b);
}

static bool is_as_accurate(const cJSON *claim, const curve *c, const curve *rival)
{
    return are_close(claim, best_value(c), best_value(rival));
}

static bool coincides(const cJSON *claim, const curve *c, const curve *rival)
{
    const double level = fmax(final_level(claim, c), final_level(claim, rival));
    for (int64_t k = 0; k < c->history.count; k++) {
        const int64_t theirs = history_row_of(&rival->history, c->history.at[k].step);
        if (theirs >= 0 && !are_close(claim, value_at(c, k), value_at(rival, theirs)))
            return false;
        if (value_at(c, k) <= level)
            break;
    }
    return true;
}

/* A claim is about one curve, or about one against each of its rivals. */
typedef struct {
    const char *name;
    bool (*of_one)(const cJSON *claim, const curve *c);
    bool (*of_two)(const cJSON *claim, const curve *c, const curve *rival);
} claim_kind;

static const claim_kind kinds[] = {
    {"monotone", is_monotone},
    {"smooth", is_smooth},
    {"erratic", is_erratic},
    {"unstable", is_unstable},
    {"stops-near-best", stops_near_best},
    {"honest", is_honest},
    {"first", NULL, is_first},
    {"stops-first", NULL, stops_first},
    {"more-accurate", NULL, is_more_accurate},
    {"as-accurate", NULL, is_as_accurate},
    {"coincides", NULL, coincides},
};

static const claim_kind *kind_of(const cJSON *claim)
{
    const claim_kind *kind = kinds;
    while (kind + 1 < kinds + COUNT(kinds) && !same(kind->name, json_string(claim, "claim", "")))
        kind++;
    return kind;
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

static const curve *subject_of(const cJSON *claim, const curve *curves, size_t count)
{
    for (const curve *c = curves; c < curves + count; c++)
        if (is_named(c, json_string(claim, "method", "")))
            return c;
    return NULL;
}

bool claim_holds(const cJSON *claim, const curve *curves, size_t count)
{
    const claim_kind *const kind = kind_of(claim);
    const curve *const c = subject_of(claim, curves, count);
    if (!c || c->failure)
        return false;
    if (kind->of_one)
        return kind->of_one(claim, c);
    for (const curve *rival = curves; rival < curves + count; rival++)
        if (is_rival(claim, rival) && (rival->failure || !kind->of_two(claim, c, rival)))
            return false;
    return true;
}

bool claim_is_selected(const cJSON *claim, const curve *curves, size_t count)
{
    for (const curve *c = curves; c < curves + count; c++)
        if (c->excuse == NOT_SELECTED && (c == subject_of(claim, curves, count) ||
                                          (kind_of(claim)->of_two && is_rival(claim, c))))
            return false;
    return true;
}

static const char *predicate_of(pool *memory, const cJSON *claim)
{
    const char *const kind = kind_of(claim)->name, *const at = json_string(claim, "at", "");
    const double level = json_number(claim, "level", 0), factor = factor_of(claim);
    const char *const reach = level > 0 ? format(memory, " down to %g", level) : "";
    if (same(kind, "monotone") || same(kind, "smooth") || same(kind, "erratic"))
        return format(memory, "is %s%s", kind, reach);
    if (same(kind, "unstable"))
        return format(memory, "is unstable, climbing by a factor of %g", factor);
    if (same(kind, "stops-near-best"))
        return format(memory, "stops within a factor of %.2g of its best", factor);
    if (same(kind, "honest"))
        return "claims no more accuracy than it has";
    if (same(kind, "first"))
        return format(memory, "reaches %g before", level);
    if (same(kind, "stops-first"))
        return "stops before";
    if (same(kind, "as-accurate"))
        return format(memory, "has its best within a factor of %.3g of that of", factor);
    if (same(kind, "coincides"))
        return format(memory, "stays%s within a factor of %.3g of", reach, factor);
    return same(at, "stop")   ? "stops more accurate than"
           : same(at, "best") ? "is at best more accurate than"
                              : "ends more accurate than";
}

const char *claim_statement(pool *memory, const scenario *s, const cJSON *claim)
{
    text t = {memory};
    text_printf(&t, "%s: %s %s", s->id, json_string(claim, "method", ""),
                predicate_of(memory, claim));
    const cJSON *name = NULL;
    cJSON_ArrayForEach (name, json_get(claim, "than"))
        text_printf(&t, " %s%s", name->valuestring, name->next ? "," : "");
    if (kind_of(claim)->of_two && !json_get(claim, "than"))
        text_add(&t, " all others");
    return t.data;
}
