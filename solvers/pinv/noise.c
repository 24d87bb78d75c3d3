/* A row that is below the rounding of the others is either noise, or an equation in a very small
 * unit. Its entry of b tells which: an equation has that in the small unit too. */
#include "core/thresholds.h"
#include "pinv/sizes.h"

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

bool find_noise_rows(const space *rows, const double *size, const double *b, double *keep)
{
    if (!has_negligible_rows(rows, size))
        return false;
    const double b_norm = vector_norm(rows, b);
    bool has_any = false;
    for (int64_t i = 0; i < rows->n; i++) {
        keep[i] = !(is_negligible(size[i]) && fabs(b[i]) > noise_b_level * b_norm);
        has_any |= keep[i] == 0;
    }
    return any_process(rows->work, has_any) && !failed(rows->work);
}
