/* Double-double arithmetic: 106 bits on any processor. Apple silicon has no type wider than double.
 * The compiler must not reorder or fuse these operations. */
#ifndef TESTS_WIDE_H
#define TESTS_WIDE_H

#include <math.h>

/* The value is high + low, and high is that value rounded. */
typedef struct {
    double high, low;
} wide;

static inline wide widen(double a)
{
    return (wide){a, 0};
}

static inline wide exact_sum(double a, double b)
{
    const double sum = a + b;
    const double from_b = sum - a;
    return (wide){sum, (a - (sum - from_b)) + (b - from_b)};
}

/* The low parts are added exactly too, so that cancellation costs no relative accuracy. */
static inline wide wide_sum(wide a, wide b)
{
    const wide highs = exact_sum(a.high, b.high);
    const wide lows = exact_sum(a.low, b.low);
    const wide most = exact_sum(highs.high, highs.low + lows.high);
    return exact_sum(most.high, most.low + lows.low);
}

static inline wide wide_difference(wide a, wide b)
{
    return wide_sum(a, (wide){-b.high, -b.low});
}

static inline wide wide_product(wide a, wide b)
{
    const double product = a.high * b.high;
    return exact_sum(product, fma(a.high, b.high, -product) + (a.high * b.low + a.low * b.high));
}

static inline wide wide_quotient(wide a, wide b)
{
    const double first = a.high / b.high;
    const wide rest = wide_difference(a, wide_product(widen(first), b));
    return exact_sum(first, rest.high / b.high);
}

#endif
