#include "experiments/model/claims.h"

#include "experiments/model/curve.h"

#include <math.h>
#include <strings.h>

static const double monotone_slack = 1.01;
enum { END_FRACTION = 20 }; /* the end of a curve is its last twentieth */
/* Within this factor of its best, a curve has reached its attainable accuracy. */
static const double attained = 10;
/* A climb by this factor is visible in a figure. An erratic curve also rises this often. */
static const double visible_climb = 1.5, erratic_fraction = 0.1;

const char *const claim_outcome_names[] = {"", "holds", "fails", "depends", NULL};

static const stop_mark *mark_of(const subject *s)
{
    return &s->curve->outcome.mark;
}

static double products_to_stop(const subject *s)
{
    return mark_of(s)->is_success ? (double)mark_of(s)->products : (double)INFINITY;
}

static double accuracy(const claim *c, const subject *s)
{
    const series *const v = &s->values;
    if (c->at == AT_STOP)
        return mark_of(s)->reason ? log10(mark_of(s)->value) : (double)INFINITY;
    if (c->at == AT_BEST)
        return log10(best_value(v));
    const int64_t count = 1 + v->count / END_FRACTION;
    double sum = 0;
    for (int64_t k = v->count - count; k < v->count; k++)
        sum += log10(v->value[k]);
    return sum / (double)count;
}

/* The most that the curve stands above its best so far, until it first comes down to `level`. */
static double largest_climb(const series *v, double level)
{
    double best = v->value[0];
    double climb = 1;
    for (int64_t k = 1; k < v->count && best > level; k++) {
        climb = isnan(v->value[k]) ? (double)INFINITY
                                   : fmax(climb, 1 + (v->value[k] - best) / fabs(best));
        best = fmin(best, v->value[k]);
    }
    return climb;
}

/* A curve that starts below a level never comes down to it, and is looked at whole. */
static double if_below_start(const subject *s, double level)
{
    return s->values.value[0] > level && (level > 0 || descends(s->values.metric))
               ? level
               : -(double)INFINITY;
}

/* The claim's own level, or else the curve's attainable accuracy. */
static double final_level(const claim *c, const subject *s)
{
    return if_below_start(s, c->level > 0 || !descends(s->values.metric)
                                 ? c->level
                                 : attained * best_value(&s->values));
}

static double factor_of(const claim *c)
{
    return pow(10, c->decades);
}

static bool is_monotone(const claim *c, const subject *s)
{
    return largest_climb(&s->values, if_below_start(s, c->level)) <= monotone_slack;
}

static bool is_smooth(const claim *c, const subject *s)
{
    return largest_climb(&s->values, final_level(c, s)) < visible_climb;
}

static bool is_erratic(const claim *c, const subject *s)
{
    const double level = final_level(c, s), *const value = s->values.value;
    int64_t steps = 0, rises = 0;
    for (; steps + 1 < s->values.count && value[steps] > level; steps++)
        rises += value[steps + 1] > monotone_slack * value[steps];
    return (double)rises >= erratic_fraction * (double)steps && !is_smooth(c, s);
}

static bool is_unstable(const claim *c, const subject *s)
{
    return largest_climb(&s->values, if_below_start(s, 0)) >= factor_of(c);
}

static bool stops_near_best(const claim *c, const subject *s)
{
    return mark_of(s)->is_success && mark_of(s)->value <= factor_of(c) * best_value(&s->values);
}

/* The contract of rsmar.h. */
static bool is_honest(const claim *c, const subject *s)
{
    (void)c;
    return !mark_of(s)->is_success || mark_of(s)->value <= fmax(10 * mark_of(s)->estimate, 1e-12);
}

static bool is_first(const claim *c, const subject *s, const subject *rival)
{
    return !s->curve->outcome.is_uncounted &&
           products_to_reach(&s->values, c->level) < products_to_reach(&rival->values, c->level);
}

static bool stops_first(const claim *c, const subject *s, const subject *rival)
{
    (void)c;
    return !s->curve->outcome.is_uncounted && products_to_stop(s) < products_to_stop(rival);
}

static bool is_more_accurate(const claim *c, const subject *s, const subject *rival)
{
    return accuracy(c, s) < accuracy(c, rival);
}

static bool are_close(const claim *c, double a, double b)
{
    return (a < 0) == (b < 0) && fmax(fabs(a), fabs(b)) <= factor_of(c) * fmin(fabs(a), fabs(b));
}

static bool is_as_accurate(const claim *c, const subject *s, const subject *rival)
{
    return are_close(c, best_value(&s->values), best_value(&rival->values));
}

static bool coincides(const claim *c, const subject *s, const subject *rival)
{
    const series *const ours = &s->values, *const theirs = &rival->values;
    const double level = if_below_start(s, fmax(final_level(c, s), final_level(c, rival)));
    bool have_met = false;
    for (int64_t k = 0, j = 0; k < ours->count; k++) {
        while (j + 1 < theirs->count && theirs->step[j] < ours->step[k])
            j++;
        if (theirs->step[j] == ours->step[k] && !are_close(c, ours->value[k], theirs->value[j]))
            return false;
        have_met |= theirs->step[j] == ours->step[k];
        if (ours->value[k] <= level)
            break;
    }
    return have_met;
}

static bool exceeds(const claim *c, const subject *s)
{
    for (int64_t k = 0; k < s->values.count; k++)
        if (s->values.value[k] > c->level)
            return true;
    return false;
}

/* At each step that both have, of which there must be one. */
static bool stays_above(const claim *c, const subject *s, const subject *rival)
{
    const series *const ours = &s->values, *const theirs = &rival->values;
    bool have_met = false;
    (void)c;
    for (int64_t k = 0, j = 0; k < ours->count; k++) {
        while (j + 1 < theirs->count && theirs->step[j] < ours->step[k])
            j++;
        if (theirs->step[j] != ours->step[k])
            continue;
        if (!(ours->value[k] >= theirs->value[j]))
            return false;
        have_met = true;
    }
    return have_met;
}

const claim_kind claim_kinds[] = {
    {"first", "reaches {level} before", TAKES_LEVEL | NEEDS_LEVEL, .of_two = is_first},
    {"more-accurate", "{at} more accurate than", TAKES_AT, .of_two = is_more_accurate},
    {"as-accurate", "has its best within a factor of {factor} of that of", TAKES_DECADES,
     .of_two = is_as_accurate},
    {"coincides", "stays{down} within a factor of {factor} of", TAKES_LEVEL | TAKES_DECADES,
     .of_two = coincides},
    {"monotone", "is monotone{down}", TAKES_LEVEL, .of_one = is_monotone},
    {"smooth", "is smooth{down}", TAKES_LEVEL, .of_one = is_smooth},
    {"erratic", "is erratic{down}", TAKES_LEVEL, .of_one = is_erratic},
    {"unstable", "is unstable, climbing by a factor of {factor}", TAKES_DECADES,
     .of_one = is_unstable},
    {"stops-first", "stops before", NEEDS_STOP, .of_two = stops_first},
    {"stops-near-best", "stops within a factor of {factor} of its best", TAKES_DECADES | NEEDS_STOP,
     .of_one = stops_near_best},
    {"honest", "claims no more accuracy than it has", NEEDS_OWN_STOP, .of_one = is_honest},
    {"exceeds", "exceeds {level}", TAKES_LEVEL | NEEDS_LEVEL, .of_one = exceeds},
    {"stays-above", "never falls below", .of_two = stays_above},
    {NULL}};

const claim_kind *claim_kind_find(const char *name)
{
    const claim_kind *kind = claim_kinds;
    while (kind->name && !same(kind->name, name))
        kind++;
    return kind->name ? kind : NULL;
}

static bool is_about(const claim *c, const curve *which)
{
    return strcasecmp(which->method->name, c->method) == 0;
}

static bool is_rival(const claim *c, const curve *which)
{
    return c->kind->of_two && !c->against &&
           (c->than.count > 0 ? is_listed(&c->than, which->method->name) : !is_about(c, which));
}

static subject subject_of(pool *memory, const curve *which, const metric *m)
{
    const series all = m ? series_of(&which->history, m) : main_series(which);
    return (subject){which, without_gaps(memory, &all)};
}

/* A rival that lacks the quantity is left out, unless the claim names it. */
static bool beats_rivals(pool *memory, const claim *c, const subject *s, const curve *curves,
                         size_t count)
{
    bool has_rival = !c->of;
    for (const curve *other = curves; other < curves + count; other++) {
        if (c->against ? other != s->curve : !is_rival(c, other))
            continue;
        if (other->failure)
            return false;
        const subject rival = subject_of(memory, other, c->against ? c->against : c->of);
        if (rival.values.count > 0 ? !c->kind->of_two(c, s, &rival)
                                   : c->than.count > 0 || c->against)
            return false;
        has_rival |= rival.values.count > 0;
    }
    return has_rival;
}

bool claim_holds(const claim *c, const curve *curves, size_t count)
{
    SCOPED_POOL(memory);
    const curve *own = curves;
    while (own < curves + count && !is_about(c, own))
        own++;
    if (own == curves + count || own->failure)
        return false;
    const subject s = subject_of(&memory, own, c->of);
    return s.values.count > 0 &&
           (c->kind->of_one ? c->kind->of_one(c, &s) : beats_rivals(&memory, c, &s, curves, count));
}

bool claim_is_selected(const claim *c, const curve *curves, size_t count)
{
    for (const curve *which = curves; which < curves + count; which++)
        if (which->skipped == NOT_SELECTED && (is_about(c, which) || is_rival(c, which)))
            return false;
    return true;
}
