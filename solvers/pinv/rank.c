#include "pinv/rank.h"

#include "core/thresholds.h"

#include <math.h>

spectrum unknown_spectrum(rsmar_structure structure)
{
    return (spectrum){-1, structure, INFINITY, 1, 0, INFINITY};
}

static rsmar_structure both(rsmar_structure a, rsmar_structure b)
{
    if (a == b || a == RSMAR_NOT_RANGE_SYMMETRIC || b == RSMAR_SYMMETRIC)
        return a;
    return b == RSMAR_RANGE_SYMMETRIC && a == RSMAR_STRUCTURE_UNKNOWN ? a : b;
}

/* Keeping what was dropped comes before dropping more. */
static double other_choice(double a, double b)
{
    return a == DBL_MIN || b == DBL_MIN ? DBL_MIN : fmax(a, b);
}

void spectrum_add(spectrum *sum, const spectrum *part)
{
    sum->nullity = sum->nullity < 0 || part->nullity < 0 ? -1 : sum->nullity + part->nullity;
    sum->structure = both(sum->structure, part->structure);
    sum->least_kept = fmin(sum->least_kept, part->least_kept);
    sum->below_gap = fmax(sum->below_gap, part->below_gap);
    sum->above_gap = fmin(sum->above_gap, part->above_gap);
    sum->other_tolerance = other_choice(sum->other_tolerance, part->other_tolerance);
    sum->remarks |= part->remarks;
    sum->is_cut_scaled |= part->is_cut_scaled;
}

bool may_be_null(singular_value s, double tolerance)
{
    if (s.equilibrated <= rounding_level)
        return true;
    return tolerance > 0 ? s.own < tolerance
                         : s.own <= null_level && s.equilibrated <= equilibrated_null_level;
}

/* A gap is a step far larger than the mean step of the `rank` singular values above it. The columns
 * of a polynomial fit, say, give large steps all the way down. */
static bool is_gap(double below, double above, int64_t rank)
{
    const double mean_step = rank > 1 && above < 1 ? pow(above, -1 / (double)(rank - 1)) : 1;
    return above >= rank_gap * mean_step * below;
}

int64_t count_null(const singular_value *ascending, int64_t count, int64_t order, double tolerance)
{
    int64_t nullity = 0;
    for (int64_t i = 0; i + 1 < count && may_be_null(ascending[i], tolerance); i++)
        if (tolerance > 0 || ascending[i].equilibrated <= rounding_level ||
            is_gap(ascending[i].equilibrated, ascending[i + 1].equilibrated, order - i - 1))
            nullity = i + 1;
    return nullity;
}

static void note_close_call(spectrum *known, double other_tolerance)
{
    known->remarks |= RSMAR_WARNING_CLOSE_RANK;
    known->other_tolerance = other_choice(known->other_tolerance, other_tolerance);
}

void note_cut(spectrum *known, singular_value largest_dropped, singular_value least_kept,
              double tolerance)
{
    const singular_value nearly = {least_kept.own / close_call,
                                   least_kept.equilibrated / close_call};
    const double ratio = tolerance > 0 && largest_dropped.equilibrated > rounding_level
                             ? largest_dropped.own / least_kept.own
                             : largest_dropped.equilibrated / least_kept.equilibrated;
    /* With no gap and no tolerance, nothing says which rank is meant, and so no digit is sure. */
    const double widest = tolerance > DBL_MIN ? 1 : 1 / rank_gap;
    known->gap_factor =
        fmax(known->gap_factor, ratio < widest ? 1 / (1 - ratio) : (double)INFINITY);
    if (tolerance > 0) {
        if (least_kept.own < close_to_tolerance * tolerance)
            note_close_call(known, 2 * tolerance);
        else if (largest_dropped.equilibrated > rounding_level &&
                 close_to_tolerance * largest_dropped.own > tolerance)
            note_close_call(known, tolerance / 2);
    } else if (largest_dropped.equilibrated > rounding_level) {
        note_close_call(known, DBL_MIN);
    } else if (may_be_null(nearly, 0)) {
        note_close_call(known, pow(10, ceil(log10(3 * least_kept.own))));
    }
}

void note_rough_scaling(spectrum *known, singular_value largest_dropped)
{
    if (largest_dropped.equilibrated > representable_level)
        note_close_call(known, DBL_MIN);
}

void note_noise_rows(spectrum *known)
{
    known->remarks |= RSMAR_WARNING_NOISE_ROWS;
    known->other_tolerance = DBL_MIN;
}

bool is_plainly_kept(singular_value s, double tolerance, double precision)
{
    return s.equilibrated > fmax(close_call * graded_spread * equilibrated_null_level, precision) &&
           s.own > close_to_tolerance * tolerance;
}

rsmar_structure structure_by(double left_defect)
{
    return left_defect > asymmetry_level ? RSMAR_NOT_RANGE_SYMMETRIC : RSMAR_RANGE_SYMMETRIC;
}

/* The precision itself is the natural choice, if it falls well inside the gap. */
double tolerance_in_gap(double below, double above, double precision)
{
    if (!(above >= rank_gap * below))
        return 0;
    const bool fits = 3 * below < precision && 3 * precision < above;
    return pow(10, round(log10(fits ? precision : sqrt(below * above))));
}
