#include "experiments/check/exhaustion.h"

#include <math.h>

/* The step that exhausts the space solves the problem. So a residual falls by at least this many
 * decades at once, to at least this depth below its start. */
static const double least_fall = 2, least_depth = 8;
/* Convergence that is merely fast falls about as far in the step before. */
static const double least_ratio_of_falls = 3;
/* So far below its start, a residual is at its floor even if later steps make it exactly zero. */
static const double depth_of_floor = 12;

/* A steep step is no breakdown if every copy goes on converging after it. */
static double floor_of(const series *copies, size_t count)
{
    double reached = -INFINITY;
    for (size_t i = 0; i < count; i++)
        reached = fmax(reached, level_at(&copies[i], best_row(&copies[i])));
    const double start = level_at(copies, 0);
    return fmin(fmax(reached + least_fall, start - depth_of_floor), start - least_depth);
}

static int64_t row_of_collapse(const series *s, double floor_level)
{
    double best = level_at(s, 0), fall_before = 0;
    for (int64_t k = 1; k < s->count; k++) {
        const double fall = fmax(0, best - level_at(s, k));
        best -= fall;
        if (fall >= least_fall && fall >= least_ratio_of_falls * fall_before && best <= floor_level)
            return k;
        fall_before = fall;
    }
    return 0;
}

static bool differ_throughout(const series *copies, size_t count, int64_t first_row)
{
    for (const series *a = copies; a < copies + count; a++) {
        for (const series *b = copies; b < a; b++) {
            if (a->count != b->count)
                return false;
            for (int64_t k = first_row; k < a->count; k++)
                if (a->value[k] == b->value[k])
                    return false;
        }
    }
    return count > 1;
}

exhaustion find_exhaustion(const history *copies, size_t count)
{
    SCOPED_POOL(memory);
    const metric *const residuals[] = {RESIDUAL, A_RESIDUAL, TRANSPOSE_RESIDUAL};
    series *const values = NEW(&memory, series, count);
    exhaustion first = {0};
    for (size_t m = 0; m < COUNT(residuals); m++) {
        if (!history_values(copies, residuals[m]))
            continue;
        for (size_t i = 0; i < count; i++)
            values[i] = series_of(&copies[i], residuals[m]);
        const double floor_level = floor_of(values, count);
        for (size_t i = 0; i < count; i++) {
            const int64_t row = row_of_collapse(&values[i], floor_level);
            if (row > 0 && (first.row == 0 || row < first.row))
                first = (exhaustion){row, differ_throughout(values, count, row)};
        }
    }
    return first;
}
