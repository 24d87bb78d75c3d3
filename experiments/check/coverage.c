#include "experiments/check/coverage.h"

#include "experiments/check/band.h"
#include "experiments/check/stretches.h"

#include <inttypes.h>
#include <math.h>

/* Each value moves from its level, since a zero would stay where it is. */
static history moved(pool *memory, const history *h, const series *s, const stretch *over,
                     double decades)
{
    history_column *const column = NEW(memory, history_column, 1);
    *column = (history_column){s->metric, NEW(memory, double, h->count)};
    for (int64_t k = 0; k < h->count; k++)
        column->value[k] =
            k < over->first || k > over->last ? s->value[k] : pow(10, level_at(s, k) + decades);
    return (history){h->count, h->step, h->products, column, 1};
}

/* Levels end at the least that a check tells apart, so a curve that is there cannot fall. */
static bool passes(const band *b, const history *h, const stretch *over, double decades)
{
    SCOPED_POOL(memory);
    const series values = series_of(h, b->metric);
    const history changed = moved(&memory, h, &values, over, decades);
    const series changed_values = series_of(&changed, b->metric);
    return level_at(&values, over->first) + decades >= values.least &&
           !stretches_missed(&memory, b, &changed_values) &&
           !band_departure(&memory, b, &changed).first;
}

/* Those of the band, as far as this copy has them. */
static const stretch *stretches_of(pool *memory, const band *b, const history *h, size_t *count)
{
    stretch *const all = stretches_up_to(memory, b->rows[b->count - 1].step, count);
    while (*count > 0 && all[*count - 1].first >= h->count)
        --*count;
    if (*count > 0 && all[*count - 1].last >= h->count)
        all[*count - 1].last = h->count - 1;
    return all;
}

/* In words; NULL if there are none. */
static const char *steps_that_pass(pool *memory, const band *b, const history *h, double decades)
{
    const series values = series_of(h, b->metric);
    size_t count = 0;
    const stretch *const all = stretches_of(memory, b, h, &count);
    text words = {memory};
    for (size_t first = 0, end = 0; first < count; first = ++end) {
        while (end < count && passes(b, h, &all[end], decades))
            end++;
        if (end > first)
            text_printf(&words, "%s%s", words.length > 0 ? ", " : "",
                        steps_in_words(memory, &values, all[first].first, all[end - 1].last));
    }
    return words.data;
}

static const char *passing(pool *memory, const char *change, const char *steps)
{
    return steps ? format(memory, "a %s of two decades passes on %s", change, steps) : NULL;
}

static const char *blind_spots(pool *memory, const band *b, const history *h)
{
    const char *const up = steps_that_pass(memory, b, h, 2);
    const char *const down = steps_that_pass(memory, b, h, -2);
    const char *const words =
        same(up, down) ? passing(memory, "change", up)
                       : joined(memory, passing(memory, "rise", up), passing(memory, "fall", down));
    if (!words || !is_noise(b, h->count - 1))
        return words;
    return format(memory, "%s (its Krylov space is exhausted at step %" PRId64 ")", words,
                  h->step[b->exhausted]);
}

coverage coverage_of(pool *memory, const band *b, const history *h)
{
    size_t count = 0;
    const stretch *const all = stretches_of(memory, b, h, &count);
    coverage found = {.stretches = (int64_t)count, .blind = blind_spots(memory, b, h)};
    for (size_t i = 0; i < count; i++)
        found.guarded += !passes(b, h, &all[i], 1) && !passes(b, h, &all[i], -1);
    return found;
}
