#include "support/numbers.h"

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

bool parse_real(const char *word, double *value)
{
    char copy[1200]; /* holds the exact decimal form of any double */
    size_t n = 0;
    for (; word && word[n]; n++) {
        const char c = word[n];
        const bool exponent = c == 'e' || c == 'E' || c == 'd' || c == 'D';
        if (n + 1 == sizeof copy ||
            !((c >= '0' && c <= '9') || c == '.' || c == '-' || c == '+' || exponent))
            return false;
        copy[n] = (char)(exponent ? 'e' : c);
    }
    copy[n] = '\0';
    char *end = NULL;
    *value = strtod(copy, &end);
    return n > 0 && !*end && isfinite(*value);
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
