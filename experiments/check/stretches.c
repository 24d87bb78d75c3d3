#include "experiments/check/stretches.h"

#include "experiments/check/band.h"

#include <inttypes.h>
#include <math.h>

enum { STRETCHES_PER_CURVE = 20 };

/* In decades. */
static const double least_margin = 0.4;
/* Where the copies agree this well, their spread and the margin add up to less than a decade. */
static const double agreement = 0.2, most_room_in_agreement = 0.93;
/* After an exhaustion, copies further apart than this have no level in common. */
static const double most_spread_of_noise = 0.5;

stretch *stretches_up_to(pool *memory, int64_t last_row, size_t *count)
{
    const int64_t parts = last_row < STRETCHES_PER_CURVE ? last_row : STRETCHES_PER_CURVE;
    stretch *const all = NEW(memory, stretch, parts);
    for (int64_t i = 0; i < parts; i++)
        all[i] = (stretch){1 + last_row * i / parts, last_row * (i + 1) / parts};
    *count = (size_t)parts;
    return all;
}

/* A curve that has ended keeps its last level. */
static double mean_level(const series *s, const stretch *over)
{
    const int64_t end = s->count - 1;
    double sum = 0;
    int64_t k = over->first;
    for (; k <= over->last && k <= end; k++)
        sum += level_at(s, k);
    if (k <= over->last)
        sum += (double)(over->last - k + 1) * level_at(s, end);
    return sum / (double)(over->last - over->first + 1);
}

static interval range_of_means(const series *copies, size_t count, const stretch *over)
{
    interval seen = {INFINITY, -INFINITY};
    for (size_t i = 0; i < count; i++) {
        const double mean = mean_level(&copies[i], over);
        seen = hull(seen, (interval){mean, mean});
    }
    return seen;
}

static double spread_of(const stretch *s)
{
    return s->seen.high - s->seen.low;
}

/* A few steps average out less than many do. An erratic curve dips further than it climbs. */
static interval limits_of(const stretch *s, double neighbours_spread)
{
    const double spread = fmax(spread_of(s), neighbours_spread / 2);
    const double most =
        spread_of(s) <= agreement ? most_room_in_agreement - spread_of(s) : (double)INFINITY;
    const double steps = (double)(s->last - s->first + 1);
    const double up = least_margin * (1 + 1 / steps) + 1.5 * spread;
    const double down = up + 2 * erratic_margin(spread);
    return (interval){floor(100 * (s->seen.low - fmin(down, most))) / 100 + 0.0,
                      ceil(100 * (s->seen.high + fmin(up, most))) / 100 + 0.0};
}

void stretches_measure(pool *memory, band *b, const series *copies, size_t count,
                       bool is_noise_sampled)
{
    SCOPED_POOL(scratch);
    size_t parts = 0;
    stretch *const all = stretches_up_to(&scratch, b->rows[b->count - 1].step, &parts);
    for (size_t i = 0; i < parts; i++)
        all[i].seen = range_of_means(copies, count, &all[i]);
    for (size_t i = 0; i < parts; i++) {
        stretch *const s = &all[i];
        s->allowed = limits_of(s, fmax(i > 0 ? spread_of(s - 1) : 0, //
                                       i + 1 < parts ? spread_of(s + 1) : 0));
        if (is_noise(b, s->last) && spread_of(s) > agreement)
            s->allowed.low = -INFINITY;
        if (!is_noise(b, s->last) ||
            (is_noise_sampled && s->last > s->first && spread_of(s) <= most_spread_of_noise))
            *APPEND(memory, b->stretches, b->stretch_count) = *s;
    }
}

/* Signed, in decades from the range of the copies; 0 within the limits. */
static double departure_on(const stretch *over, const band *b, const series *s)
{
    if (is_noise(b, over->last) && over->last >= s->count)
        return 0;
    const double mean = mean_level(s, over);
    return isnan(mean)                 ? (double)INFINITY
           : mean > over->allowed.high ? mean - over->seen.high
           : mean < over->allowed.low  ? mean - over->seen.low
                                       : 0;
}

static int64_t step_at(const series *s, int64_t row)
{
    return row < s->count ? s->step[row] : s->step[s->count - 1] + row - (s->count - 1);
}

const char *steps_in_words(pool *memory, const series *s, int64_t first, int64_t last)
{
    return first == last ? format(memory, "step %" PRId64, step_at(s, first))
                         : format(memory, "steps %" PRId64 " to %" PRId64, step_at(s, first),
                                  step_at(s, last));
}

/* It tells of the worst stretch, with the neighbours that depart in the same direction. */
const char *stretches_missed(pool *memory, const band *b, const series *s)
{
    const stretch *const end = b->stretches + b->stretch_count, *worst = NULL;
    double furthest = 0;
    for (const stretch *over = b->stretches; over < end; over++) {
        const double decades = departure_on(over, b, s);
        if (fabs(decades) > fabs(furthest)) {
            furthest = decades;
            worst = over;
        }
    }
    if (!worst)
        return NULL;
    const stretch *first = worst, *last = worst;
    while (first > b->stretches && departure_on(first - 1, b, s) * furthest > 0)
        first--;
    while (last + 1 < end && departure_on(last + 1, b, s) * furthest > 0)
        last++;
    const char *const steps = steps_in_words(memory, s, first->first, last->last);
    if (isinf(furthest))
        return format(memory, "on %s, %s is not finite", steps, s->metric->name);
    double spread = 0;
    for (const stretch *over = first; over <= last; over++)
        spread = fmax(spread, spread_of(over));
    return format(memory,
                  "on %s, the mean level of %s lies %s%.1f decades %s that of the baseline's "
                  "copies, which agree there to %.2f",
                  steps, s->metric->name, first == last ? "" : "up to ", fabs(furthest),
                  furthest > 0 ? "above" : "below", spread);
}
