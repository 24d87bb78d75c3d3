#include "problems/random.h"

#include <math.h>

twister twister_start(uint32_t seed)
{
    twister t = {{seed}, 0};
    for (uint32_t i = 1; i < TWISTER_WORDS; i++)
        t.word[i] = UINT32_C(1812433253) * (t.word[i - 1] ^ t.word[i - 1] >> 30) + i;
    return t;
}

static uint32_t next_word(twister *t)
{
    enum { MIDDLE = 397 };
    const uint32_t i = t->next;
    t->next = (i + 1) % TWISTER_WORDS;
    const uint32_t joined = (t->word[i] & 0x80000000) | (t->word[t->next] & 0x7FFFFFFF);
    uint32_t y = t->word[(i + MIDDLE) % TWISTER_WORDS] ^ joined >> 1 ^ (joined & 1) * 0x9908B0DF;
    t->word[i] = y;
    y ^= y >> 11;
    y ^= y << 7 & 0x9D2C5680;
    y ^= y << 15 & 0xEFC60000;
    return y ^ y >> 18;
}

double twister_uniform(twister *t)
{
    const uint64_t high = next_word(t) >> 5;
    const uint64_t low = next_word(t) >> 6;
    return (double)(high << 26 | low) * 0x1p-53;
}

double twister_normal(twister *t)
{
    const double radius = sqrt(-2 * log1p(-twister_uniform(t)));
    return radius * cos(2 * M_PI * twister_uniform(t));
}
