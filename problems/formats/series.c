#include "problems/formats/series.h"

#include "support/numbers.h"

#include <string.h>

static series survey(const grid *g, int64_t row, int64_t column, int64_t count, bool goes_down)
{
    SCOPED_POOL(memory);
    series s = {count > 0 ? count : 0, .counts_from = -1, .are_distinct = true};
    double *const whole = NEW(&memory, double, s.count);
    for (int64_t k = 0; k < count; k++) {
        const char *const raw =
            raw_cell(g, goes_down ? row + k : row, goes_down ? column : column + k);
        const char *const cell = raw + (*raw == '"');
        int64_t value = 0;
        const bool is_whole = parse_count(cell, &value);
        s.of_kind[is_whole ? NUMBER : kind_of_cell(cell)]++;
        s.quoted += cell != raw && !strchr(cell, ',');
        if (k == 0 && is_whole && value <= 1)
            s.counts_from = value;
        if (!is_whole || value != s.counts_from + k)
            s.counts_from = -1;
        if (is_whole)
            whole[s.whole++] = (double)value;
    }
    if (s.whole > 0 && s.counts_from < 0)
        (void)sort_for_median(whole, (size_t)s.whole);
    for (int64_t k = 1; k < s.whole && s.are_distinct; k++)
        s.are_distinct = whole[k] != whole[k - 1];
    return s;
}

series survey_row(const grid *g, int64_t row, int64_t column)
{
    return survey(g, row, column, filled_width(g, row) - column, false);
}

series survey_column(const grid *g, int64_t row, int64_t column)
{
    return survey(g, row, column, g->row_count - row, true);
}
