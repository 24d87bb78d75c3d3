#include "experiments/check/exhaustion.h"

#include <math.h>

/* The step that exhausts the space solves the problem. So a residual falls by at least this many
 * decades at once, to at least this depth below its start. */
static const double least_fall = 2, least_depth = 8;
/* Convergence that is merely fast falls about as far in the step before. */
static const double least_ratio_of_falls = 3;

static int64_t collapse_row(const series *s)
{
    const double start = level_at(s, 0);
    double best = start, fall_before = 0;
    for (int64_t k = 1; k < s->count; k++) {
        const double fall = fmax(0, best - level_at(s, k));
        best -= fall;
        if (fall >= least_fall && fall >= least_ratio_of_falls * fall_before &&
            start - best >= least_depth)
            return k;
        fall_before = fall;
    }
    return 0;
}

bool have_sampled_noise(const series *copies, size_t count, int64_t row)
{
    for (const series *a = copies; a < copies + count; a++) {
        for (const series *b = copies; b < a; b++) {
            if (a->count != b->count)
                return false;
            for (int64_t k = row; k < a->count; k++)
                if (a->value[k] == b->value[k])
                    return false;
        }
    }
    return count > 1;
}

static int64_t first_collapse(const history *copies, size_t count)
{
    const metric *const residuals[] = {RESIDUAL, A_RESIDUAL, TRANSPOSE_RESIDUAL};
    int64_t first = 0;
    for (size_t i = 0; i < count * COUNT(residuals); i++) {
        const series s = series_of(&copies[i % count], residuals[i / count]);
        const int64_t row = s.value ? collapse_row(&s) : 0;
        first = row > 0 && (first == 0 || row < first) ? row : first;
    }
    return first;
}

/* The first row at which some copy is near a level that all of them reach. */
static int64_t arrival_row(const series *copies, size_t count)
{
    double common = -INFINITY;
    for (size_t i = 0; i < count; i++)
        common = fmax(common, level_at(&copies[i], best_row(&copies[i])));
    for (int64_t k = 0;; k++)
        for (size_t i = 0; i < count; i++)
            if (level_at(&copies[i], k) <= common + least_fall)
                return k;
}

/* If every copy goes on converging after the collapse, the breakdown was only a near one. */
int64_t exhaustion_row(const history *copies, size_t count, const metric *judged_by)
{
    SCOPED_POOL(memory);
    const int64_t collapse = first_collapse(copies, count);
    series *const judged = NEW(&memory, series, count);
    for (size_t i = 0; i < count; i++)
        judged[i] = series_of(&copies[i], judged_by);
    if (collapse == 0 || !have_sampled_noise(judged, count, collapse))
        return collapse;
    const int64_t arrival = arrival_row(judged, count);
    return arrival > collapse ? arrival : collapse;
}
