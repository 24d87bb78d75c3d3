#include "verdict/rank.h"

#include "verdict/levels.h"

#include <float.h>
#include <math.h>

bool may_be_null(smallness s, double tolerance)
{
    if (s.equilibrated <= rounding_level)
        return true;
    return tolerance > 0 ? s.own < tolerance
                         : s.own <= null_level && s.equilibrated <= equilibrated_null_level;
}

bool is_null_to_rounding(double equilibrated)
{
    return equilibrated <= 4 * DBL_EPSILON;
}

bool is_exactly_null(double product)
{
    return fabs(product) <= exact_null_level;
}

bool passes_as_given(double equilibrated)
{
    return equilibrated <= given_null_level;
}

bool is_close_call(smallness s, bool is_dropped, double tolerance)
{
    if (tolerance > 0)
        return s.own < close_to_tolerance * tolerance && close_to_tolerance * s.own > tolerance;
    if (is_dropped)
        return s.equilibrated > rounding_level;
    return may_be_null((smallness){s.own / close_call, s.equilibrated / close_call}, 0);
}

bool is_plainly_kept(smallness s, double tolerance, double precision)
{
    return s.equilibrated > fmax(close_call * graded_spread * equilibrated_null_level, precision) &&
           s.own > close_to_tolerance * tolerance;
}

int64_t decide_nullity(const smallness *s, int64_t count, bool *is_close)
{
    int64_t nullity = 0;
    for (int64_t i = 0; i < count && may_be_null(s[i], 0); i++)
        if (s[i].equilibrated <= null_level || i + 1 == count ||
            s[i + 1].equilibrated >= rank_gap * s[i].equilibrated)
            nullity = i + 1;
    *is_close = (nullity > 0 && is_close_call(s[nullity - 1], true, 0)) ||
                (nullity < count && is_close_call(s[nullity], false, 0));
    return nullity;
}

bool is_negligible_row(double size)
{
    return size > 0 && size < null_level;
}

bool is_noise_row(double size, double b_size)
{
    return is_negligible_row(size) && b_size > noise_b_level;
}

bool may_be_noise(double negligible_rows, double nonzero_rows)
{
    return 2 * negligible_rows <= nonzero_rows;
}

bool is_graded(double spread)
{
    return spread > graded_spread;
}

bool is_same_entry(double a, double b, double row_size)
{
    return fabs(a - b) <= assembly_roundings * DBL_EPSILON * row_size;
}

/* The precision itself is the natural choice, if it falls well inside the gap. */
double tolerance_in_gap(double below, double above, double precision)
{
    if (!(above >= rank_gap * below))
        return 0;
    const bool fits = 3 * below < precision && 3 * precision < above;
    return pow(10, round(log10(fits ? precision : sqrt(below * above))));
}
