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

/* Layers of equal area v cover the density f. Layer i reaches out to edge[i], and lies wholly under
 * f as far as edge[i - 1]. The last one stands for the base, with the tail beyond R. */
enum { LAYERS = 256 };
static const double tail_start = 3.6541528853610088; /* R */

static double density(double x)
{
    return exp(-x * x / 2);
}

static void stack_layers(double edge[LAYERS + 1])
{
    const double v = tail_start * density(tail_start) + sqrt(M_PI / 2) * erfc(tail_start / M_SQRT2);
    edge[LAYERS] = v / density(tail_start);
    edge[LAYERS - 1] = tail_start;
    for (int i = LAYERS - 2; i > 0; i--)
        edge[i] = sqrt(-2 * log(v / edge[i + 1] + density(edge[i + 1])));
    edge[0] = 0;
}

static double draw_from_tail(twister *t)
{
    for (;;) {
        const double beyond = -log(twister_uniform(t)) / tail_start;
        if (-2 * log(twister_uniform(t)) > beyond * beyond)
            return tail_start + beyond;
    }
}

static double draw_from_layers(twister *t, const double edge[LAYERS + 1])
{
    for (;;) {
        const uint64_t p = next_word(t);
        const uint64_t q = next_word(t);
        const uint64_t i = (q >> 24) + 1;
        const double r = ((double)((p >> 3) << 24 | (q & 0xFFFFFF)) * 0x1p-52 - 1) * edge[i];
        if (fabs(r) <= edge[i - 1])
            return r;
        if (i == LAYERS)
            return copysign(draw_from_tail(t), r);
        const double bottom = density(edge[i]), top = density(edge[i - 1]);
        if (bottom + twister_uniform(t) * (top - bottom) < density(r))
            return r;
    }
}

void twister_randn(twister *t, double *z, int64_t count)
{
    double edge[LAYERS + 1];
    stack_layers(edge);
    for (int64_t k = 0; k < count; k++)
        z[k] = draw_from_layers(t, edge);
}
