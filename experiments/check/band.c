#include "experiments/check/band.h"

#include <inttypes.h>
#include <math.h>

/* In decades. */
static const double least_margin = 0.002;
static const double floor_depth = 13,
                    floor_margin = 0.5; /* that far below the start, at least this */
static const double agreement = 0.01;   /* copies closer than this get no room sideways */
static const double wide = 1;
/* Beyond this spread a curve is erratic, and the copies show less of how far it can go. */
static const double erratic = 0.3, most_erratic_margin = 2;
/* A curve that jumps about may leave a wide band on this fraction of its steps, by `wide` at most.
 */
static const double stray_fraction = 0.01;

enum { ROWS_PER_CURVE = 100, ROWS_PER_DOUBLING = 16, COARSENESS = 5, COARSE_SPREAD = 3 };

interval hull(interval a, interval b)
{
    return (interval){fmin(a.low, b.low), fmax(a.high, b.high)};
}

double erratic_margin(double spread)
{
    return fmin(1.5 * fmax(0, spread - erratic), most_erratic_margin);
}

/* The hull of the intervals within `reach` steps of k, and in *spread the widest of them. */
static interval around(const interval *seen, int64_t last, int64_t k, int64_t reach, double *spread)
{
    interval all = {INFINITY, -INFINITY};
    *spread = 0;
    for (int64_t j = k > reach ? k - reach : 0; j <= k + reach && j <= last; j++) {
        all = hull(all, seen[j]);
        *spread = fmax(*spread, seen[j].high - seen[j].low);
    }
    return all;
}

/* The more the copies disagree near a step, the further another run may shift, sideways or not. */
static interval allowed_at(const interval *seen, int64_t last, int64_t k, bool coarse)
{
    double spread = 0;
    double unused = 0;
    around(seen, last, k, 2 + k / 16, &spread);
    spread *= coarse ? COARSE_SPREAD : 1;
    const double shift = spread < agreement ? 0 : fmin(1, 2 * spread) * (2 + (double)k / 6);
    const interval near = around(seen, last, k, (int64_t)ceil(shift), &unused);
    const bool is_at_floor = near.low < seen[0].low - floor_depth;
    const double margin =
        fmax(least_margin + fmin(4 * spread, 0.4 + spread / 2), is_at_floor ? floor_margin : 0) +
        erratic_margin(spread);
    return (interval){near.low - margin, near.high + margin};
}

static int64_t products_at(const series *copies, size_t count, int64_t k)
{
    for (size_t i = 0; i < count; i++)
        if (k >= copies[i].count || copies[i].products[k] != copies[0].products[k])
            return -1;
    return copies[0].products[k];
}

static void measure_length(band *b, const series *copies, size_t count)
{
    b->fewest_steps = INT64_MAX;
    for (size_t i = 0; i < count; i++) {
        const int64_t steps = copies[i].count - 1;
        b->fewest_steps = steps < b->fewest_steps ? steps : b->fewest_steps;
        b->most_steps = steps > b->most_steps ? steps : b->most_steps;
    }
}

band band_measure(pool *memory, const series *copies, size_t count, int64_t exhausted, bool coarse)
{
    SCOPED_POOL(scratch);
    band b = {.metric = copies->metric, .has_range = true, .exhausted = exhausted};
    measure_length(&b, copies, count);
    const int64_t last = b.most_steps;
    interval *const seen = NEW(&scratch, interval, last + 1);
    for (int64_t k = 0; k <= last; k++) {
        seen[k] = (interval){INFINITY, -INFINITY};
        for (size_t i = 0; i < count; i++) {
            const double level =
                level_at(&copies[i], k < copies[i].count ? k : copies[i].count - 1);
            seen[k] = hull(seen[k], (interval){level, level});
        }
    }
    interval between = {INFINITY, -INFINITY};
    for (int64_t k = 0, next_row = 0; k <= last; k++) {
        /* The noise after an exhaustion does not widen the band before it. */
        const int64_t end = is_noise(&b, last) && k < exhausted ? exhausted - 1 : last;
        const interval here = allowed_at(seen, end, k, coarse);
        between = hull(between, here);
        if (k < next_row && k < last)
            continue;
        *APPEND(memory, b.rows, b.count) =
            (band_row){k, products_at(copies, count, k), rounded_outward(here),
                       rounded_outward(between), seen[k]};
        between = (interval){INFINITY, -INFINITY};
        const int64_t gap = k / ROWS_PER_DOUBLING < last / ROWS_PER_CURVE ? k / ROWS_PER_DOUBLING
                                                                          : last / ROWS_PER_CURVE;
        next_row = k + (1 + gap) * (coarse ? COARSENESS : 1);
    }
    const int64_t slack = b.most_steps - b.fewest_steps;
    b.fewest_steps -= slack < b.fewest_steps ? slack : b.fewest_steps;
    b.most_steps += slack;
    return b;
}

static bool is_finite(const history *h, int64_t k)
{
    for (size_t i = 0; i < h->width; i++)
        if (h->columns[i].metric->kind != REPORTED && !isfinite(h->columns[i].value[k]))
            return false;
    return true;
}

/* In decades; negative inside the band. */
static double excess_of(double level, interval allowed)
{
    return fmax(level - allowed.high, allowed.low - level);
}

static const char *excess_in_words(pool *memory, const series *s, int64_t k, interval allowed)
{
    const double level = level_at(s, k);
    if (s->metric->kind == REPORTED && isnan(s->value[k]))
        return format(memory, "step %" PRId64 ": %s has no value, where the baseline has one",
                      s->step[k], s->metric->name);
    const double value = *s->metric->name == '-' ? -s->value[k] : s->value[k];
    if (!s->metric->of && (value <= 0 || allowed.high < s->least + 1))
        return format(memory,
                      "step %" PRId64 ": %s is %.4e, where the baseline has %s positive value",
                      s->step[k], s->metric->name, value, value <= 0 ? "a" : "no");
    return format(memory, "step %" PRId64 ": %s is %.4e, %.3g decades %s its band [%.4e, %.4e]",
                  s->step[k], s->metric->name, value, excess_of(level, allowed),
                  level > allowed.high ? "above" : "below", pow(10, allowed.low),
                  pow(10, allowed.high));
}

static const char *miscount(pool *memory, const band_row *row, const history *h, int64_t k)
{
    if (k != row->step || row->products < 0 || row->products == h->products[k])
        return NULL;
    return format(memory, "step %" PRId64 ": %" PRId64 " products, where the baseline has %" PRId64,
                  h->step[k], h->products[k], row->products);
}

static const char *wrong_length(pool *memory, const band *b, const history *h)
{
    /* Rounding decides whether a breakdown is exact, and so whether any step follows it. */
    const bool has_broken_down = is_noise(b, h->count);
    if (has_broken_down || (h->count - 1 >= b->fewest_steps && h->count - 1 <= b->most_steps))
        return NULL;
    return format(memory,
                  "the history ends at %s %" PRId64 ", where the baseline has %" PRId64
                  " to %" PRId64,
                  last_step(h) == h->count - 1 ? "step" : "point", h->count - 1, b->fewest_steps,
                  b->most_steps);
}

departure band_departure(pool *memory, const band *b, const history *h)
{
    const series s = series_of(h, b->metric);
    departure found = {0};
    double strays_left = stray_fraction * (double)h->count, worth_telling = 0;
    const band_row *row = b->rows;
    for (int64_t k = 0; k < h->count && !is_noise(b, k); k++) {
        row += k > row->step && row + 1 < b->rows + b->count;
        const char *const fault =
            is_finite(h, k)
                ? miscount(memory, row, h, k)
                : format(memory, "step %" PRId64 ": the history holds a NaN or an infinity",
                         h->step[k]);
        if (fault && strays_left >= 0)
            found.first = fault;
        if (fault)
            strays_left = -1;
        const interval allowed = k == row->step ? row->allowed : row->between;
        const double excess = excess_of(level_at(&s, k), allowed);
        if (!(excess > 0) || !is_finite(h, k))
            continue;
        if (excess > worth_telling) {
            *(found.first ? &found.worst : &found.first) = excess_in_words(memory, &s, k, allowed);
            worth_telling = 1.05 * excess;
        }
        strays_left =
            row->allowed.high - row->allowed.low >= wide && excess <= wide ? strays_left - 1 : -1;
    }
    return strays_left < 0 ? found : (departure){wrong_length(memory, b, h)};
}
