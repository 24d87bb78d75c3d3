#include "support/numbers.h"

#include "support/decimal.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

bool parse_count(const char *word, int64_t *count)
{
    if (!word)
        return false;
    word += *word == '+';
    int64_t total = 0;
    const char *c = word;
    for (; *c >= '0' && *c <= '9' && total < INT64_MAX / 10; c++)
        total = 10 * total + (*c - '0');
    *count = total;
    return c > word && !*c;
}

static bool parse_whole(const char *word, size_t length, double *value)
{
    const char *const start = word + (word[0] == '+' && word[1] != '-');
    return start < word + length && decimal_read(start, word + length, value) == word + length &&
           isfinite(*value);
}

bool parse_real(const char *word, double *value)
{
    char copy[1200]; /* holds the exact decimal form of any double */
    const size_t length = word ? strlen(word) : 0;
    if (length == 0 || parse_whole(word, length, value))
        return length > 0;
    if (length >= sizeof copy)
        return false;
    for (size_t i = 0; i <= length; i++)
        copy[i] = (char)(word[i] == 'd' || word[i] == 'D' ? 'e' : word[i]);
    return parse_whole(copy, length, value);
}

bool parse_complex(const char *word, double value[2])
{
    char copy[128];
    word += *word == '(';
    size_t length = strlen(word);
    length -= length > 0 && word[length - 1] == ')';
    if (length < 2 || length > sizeof copy || !strchr("ij", word[length - 1]))
        return false;
    memcpy(copy, word, --length);
    copy[length] = '\0';
    size_t split = length - 1;
    while (split > 0 && !(strchr("+-", copy[split]) && !strchr("eE", copy[split - 1])))
        split--;
    value[0] = 0;
    return parse_real(copy + split, &value[1]) &&
           (split == 0 || parse_whole(copy, split, &value[0]));
}

bool read_real(const char *word, double *value, error *e)
{
    if (parse_real(word, value))
        return true;
    if (!word || !*word)
        return fail(e, BAD_INPUT, "a value is missing");
    if (strchr(word, ','))
        return fail(e, BAD_INPUT, "\"%.40s\" has a comma; write numbers with a decimal point",
                    word);
    return fail(e, BAD_INPUT, "\"%.40s\" is not a %snumber", word,
                isfinite(strtod(word, NULL)) ? "" : "finite ");
}

static int ascending(const void *a, const void *b)
{
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

double sort_for_median(double *values, size_t count)
{
    qsort(values, count, sizeof *values, ascending);
    return values[(count - 1) / 2] / 2 + values[count / 2] / 2;
}
