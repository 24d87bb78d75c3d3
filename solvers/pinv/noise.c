#include "pinv/noise.h"

#include "core/thresholds.h"

static bool is_negligible(double size)
{
    return size > 0 && size < negligible_row_level;
}

/* Rows that are small beside a few huge ones, such as penalties, are the matrix and not noise. So
 * are those whose lengths fall past the rounding level with no gap. */
bool has_negligible_rows(const space *rows, const double *size)
{
    enum { NONZERO, NEGLIGIBLE, JUST_BELOW, JUST_ABOVE, COUNTS };
    double counts[COUNTS + 1] = {0};
    for (int64_t i = 0; i < rows->n; i++) {
        counts[NONZERO] += size[i] > 0;
        counts[NEGLIGIBLE] += is_negligible(size[i]);
        counts[JUST_BELOW] += is_negligible(size[i]) && !is_negligible(rank_gap * size[i]);
        counts[JUST_ABOVE] += !is_negligible(size[i]) && is_negligible(size[i] / rank_gap);
    }
    reduce(rows->work, counts, COUNTS);
    return counts[NEGLIGIBLE] > 0 && 2 * counts[NEGLIGIBLE] <= counts[NONZERO] &&
           (counts[JUST_BELOW] == 0 || counts[JUST_ABOVE] == 0);
}

int64_t find_noise_rows(const space *rows, const double *size, const double *b, double *keep)
{
    const double b_norm = vector_norm(rows, b);
    double count[2] = {0};
    for (int64_t i = 0; i < rows->n; i++) {
        keep[i] = !(is_negligible(size[i]) && fabs(b[i]) > noise_b_level * b_norm);
        count[0] += 1 - keep[i];
    }
    reduce(rows->work, count, 1);
    return failed(rows->work) ? 0 : (int64_t)count[0];
}
