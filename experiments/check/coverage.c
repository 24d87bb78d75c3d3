#include "experiments/check/coverage.h"

#include "experiments/check/band.h"
#include "experiments/check/stretches.h"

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

static bool passes(const band *b, const history *h, const stretch *over, double decades)
{
    SCOPED_POOL(memory);
    const series values = series_of(h, b->metric);
    const history changed = moved(&memory, h, &values, over, decades);
    const series changed_values = series_of(&changed, b->metric);
    return !stretches_missed(&memory, b, &changed_values) &&
           !band_departure(&memory, b, &changed).first;
}

/* Levels end at the least that a check tells apart, so a curve that is there cannot fall. */
static bool either_passes(const band *b, const history *h, const stretch *over, double decades)
{
    const series values = series_of(h, b->metric);
    const bool can_fall = level_at(&values, over->first) - decades >= values.least;
    return passes(b, h, over, decades) || (can_fall && passes(b, h, over, -decades));
}

coverage coverage_of(pool *memory, const band *b, const history *h)
{
    SCOPED_POOL(scratch);
    const series values = series_of(h, b->metric);
    coverage found = {0};
    size_t count = 0;
    const stretch *const all = stretches_up_to(&scratch, b->rows[b->count - 1].step, &count);
    stretch *blind = NULL;
    size_t blind_count = 0;
    for (const stretch *s = all; s < all + count && s->first < h->count; s++) {
        const int64_t last = s->last < h->count ? s->last : h->count - 1;
        found.stretches++;
        if (!either_passes(b, h, s, 1))
            found.guarded++;
        else if (!either_passes(b, h, s, 2))
            continue;
        else if (blind_count > 0 && blind[blind_count - 1].last + 1 == s->first)
            blind[blind_count - 1].last = last;
        else
            *APPEND(&scratch, blind, blind_count) = (stretch){s->first, last};
    }
    text words = {memory};
    for (size_t i = 0; i < blind_count; i++)
        text_printf(&words, "%s%s", i > 0 ? ", " : "",
                    steps_in_words(&scratch, &values, blind[i].first, blind[i].last));
    if (blind_count > 0 && is_noise(b, blind[blind_count - 1].last))
        text_printf(&words, " (its Krylov space is exhausted at %s)",
                    steps_in_words(&scratch, &values, b->exhausted, b->exhausted));
    found.blind = words.data;
    return found;
}
