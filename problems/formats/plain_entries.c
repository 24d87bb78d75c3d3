#include "problems/formats/plain_entries.h"

#include "support/decimal.h"

#include <math.h>
#include <string.h>

enum { PARTS = 32, LEAST_PARALLEL_BYTES = 1 << 20, SHORTEST_LINE = 4 };

const char *after_line(const char *at, const char *end)
{
    const char *const newline = memchr(at, '\n', (size_t)(end - at));
    return newline ? newline + 1 : end;
}

static const char *after_blanks(const char *at)
{
    while (*at == ' ' || *at == '\t')
        at++;
    return at;
}

/* Returns what follows the index, which it counts from 0; or NULL. */
static const char *take_index(const char *at, int64_t size, int32_t *index)
{
    int64_t value = 0;
    for (at = after_blanks(at); *at >= '0' && *at <= '9' && value <= size; at++)
        value = 10 * value + (*at - '0');
    *index = (int32_t)(value - 1);
    return value >= 1 && value <= size && (unsigned char)*at <= ' ' ? at : NULL;
}

static bool take_part(const char *at, const char *last, bool is_integer, int64_t k,
                      const triplets *t)
{
    for (; at < last; at++, k++) {
        double value = 1;
        if (!(at = take_index(at, t->rows, &t->row[k])) ||
            !(at = take_index(at, t->columns, &t->column[k])))
            return false;
        const char *const word = after_blanks(at);
        if (!t->is_pattern && (at = decimal_read(word, last, &value)) == word)
            return false;
        if (*(at = after_blanks(at)) != '\n' || !isfinite(value) ||
            (is_integer && value != floor(value)))
            return false;
        t->value[k] = value;
    }
    return true;
}

bool take_plain_entries(const char *first, const char *last, bool is_integer, int64_t most,
                        triplets *t)
{
    const char *start[PARTS + 1] = {first};
    int64_t place[PARTS + 1] = {t->count};
    bool is_plain = last[-1] == '\n';
    for (int i = 1; i <= PARTS; i++)
        start[i] = after_line(first + (last - first) * i / PARTS, last);
#pragma omp parallel for if (last - first > LEAST_PARALLEL_BYTES)
    for (int i = 0; i < PARTS; i++) {
        int64_t lines = 0;
        for (const char *at = start[i]; at < start[i + 1]; at = after_line(at, last))
            lines++;
        place[i + 1] = lines;
    }
    for (int i = 0; i < PARTS; i++)
        place[i + 1] += place[i];
    if (!is_plain || place[PARTS] > most ||
        place[PARTS] - t->count > (last - first) / SHORTEST_LINE)
        return false;
#pragma omp parallel for schedule(dynamic) reduction(& : is_plain) if (last - first > LEAST_PARALLEL_BYTES)
    for (int i = 0; i < PARTS; i++)
        is_plain &= take_part(start[i], start[i + 1], is_integer, place[i], t);
    t->count = is_plain ? place[PARTS] : t->count;
    return is_plain;
}
