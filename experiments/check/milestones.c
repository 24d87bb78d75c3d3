#include "experiments/check/milestones.h"

#include "support/numbers.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* In decades. The best level may be worse than that of every copy by this, and by their spread. */
static const double best_margin = 0.4;
/* Copies may all end exactly, where other arithmetic ends this far below the start. */
static const double deepest_demand = 14.5;
/* A decade is allowed the products that the copies need to go this much further. So a plateau that
 * lies just under a decade in every copy, and just above it in another run, fails no check. */
static const double plateau_margin = 0.3;
/* Beyond these, a curve is only loosely guarded. */
static const double loose_decades = 2, loose_delay = 1.5;

const char *level_in_words(pool *memory, double level)
{
    char *const words = format(memory, "%.0e", pow(10, level));
    char *const exponent = strchr(words, 'e');
    return exponent ? format(memory, "%ce%ld", *words, strtol(exponent + 1, NULL, 10)) : words;
}

static double best_level(const series *s)
{
    return level_at(s, best_row(s));
}

static double products_to(const series *s, double level)
{
    return products_to_reach(s, pow(10, level));
}

/* A dip of one step is luck, which another run need not have. */
static double products_to_stay_under(const series *s, double level)
{
    for (int64_t k = 0; k < s->count; k++)
        if (level_at(s, k) <= level && (k + 1 == s->count || level_at(s, k + 1) <= level))
            return (double)s->products[k];
    return INFINITY;
}

static allowance measure_best(const series *copies, size_t count, double tolerance)
{
    SCOPED_POOL(memory);
    double *const best = NEW(&memory, double, count);
    for (size_t i = 0; i < count; i++)
        best[i] = best_level(&copies[i]);
    const double typical = sort_for_median(best, count), start = level_at(copies, 0);
    /* A lucky dip in one copy says nothing of how high another may end. */
    const double spread = fmin(best[count - 1] - best[0], 2 * (best[count - 1] - typical));
    const double enough = start + fmax(-deepest_demand, log10(tolerance));
    return (allowance){typical, fmax(best[count - 1] + best_margin + spread, enough + 0.01)};
}

static allowance measure_products(const series *copies, size_t count, double level)
{
    SCOPED_POOL(memory);
    double *const needed = NEW(&memory, double, count);
    double further = 0;
    for (size_t i = 0; i < count; i++) {
        needed[i] = products_to(&copies[i], level);
        further = fmax(further, products_to_stay_under(&copies[i], level - plateau_margin));
    }
    const double typical = sort_for_median(needed, count);
    const double spread = needed[count - 1] - needed[0];
    return (allowance){round(typical), ceil(1.01 * further + 1.5 * spread) + 1};
}

milestones milestones_measure(pool *memory, const series *copies, size_t count, double tolerance)
{
    milestones kept = {true, measure_best(copies, count, tolerance)};
    const double start = level_at(copies, 0);
    for (int level = (int)floor(start - plateau_margin); level > kept.best.most; level--) {
        const allowance products = measure_products(copies, count, level);
        if (isfinite(products.most))
            *APPEND(memory, kept.decades, kept.decade_count) = (decade){level, products};
    }
    return kept;
}

const char *milestones_missed(pool *memory, const milestones *kept, const series *s)
{
    const metric *const m = s->metric;
    const char *best = NULL, *delay = NULL;
    if (kept->has_best && best_level(s) > kept->best.most)
        best = format(memory, "best %s %s, where the baseline has %s", m->name,
                      level_in_words(memory, best_level(s)),
                      level_in_words(memory, kept->best.typical));
    double longest = 0;
    for (const decade *d = kept->decades; d < kept->decades + kept->decade_count; d++) {
        const double needed = products_to(s, d->level);
        if (isinf(needed) || needed <= d->products.most || needed - d->products.typical <= longest)
            continue;
        longest = needed - d->products.typical;
        delay = format(memory, "%.0f products to reach %s %s, where the baseline has %.0f", needed,
                       m->name, level_in_words(memory, d->level), d->products.typical);
    }
    return joined(memory, best, delay);
}

const char *milestones_differ(pool *memory, const milestones *better, const milestones *worse,
                              const milestones *now, const metric *m)
{
    const milestones *const before = now == better ? worse : better;
    const char *best = NULL, *delay = NULL;
    if (better->has_best && worse->has_best && worse->best.typical > better->best.most)
        best =
            format(memory, "best %s %s, was %s", m->name, level_in_words(memory, now->best.typical),
                   level_in_words(memory, before->best.typical));
    for (const decade *a = better->decades; a < better->decades + better->decade_count; a++)
        for (const decade *b = worse->decades; b < worse->decades + worse->decade_count; b++)
            if (a->level == b->level && b->products.typical > a->products.most)
                delay = format(memory, "%.0f products to reach %s, was %.0f",
                               (now == better ? a : b)->products.typical,
                               level_in_words(memory, a->level),
                               (now == better ? b : a)->products.typical);
    return joined(memory, best, delay);
}

const char *milestones_slack(pool *memory, const milestones *kept, const metric *m)
{
    const char *best = NULL, *delay = NULL;
    if (kept->best.most - kept->best.typical > loose_decades)
        best = format(memory, "a best %s of %s passes, where %s is typical", m->name,
                      level_in_words(memory, kept->best.most),
                      level_in_words(memory, kept->best.typical));
    /* The first of the decades that are loose to the end. A few products more are never much. */
    for (size_t i = kept->decade_count; i-- > 0;) {
        const decade *const d = &kept->decades[i];
        if (d->products.most <= loose_delay * d->products.typical + 5)
            break;
        delay = format(memory, "%.0f products to reach %s pass, where %.0f are typical",
                       d->products.most, level_in_words(memory, d->level), d->products.typical);
    }
    return joined(memory, best, delay);
}
