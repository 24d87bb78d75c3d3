#include "experiments/check/published.h"

#include <inttypes.h>
#include <math.h>

/* The bands come from a finite number of runs, so a curve may miss one that is not tight. */
static const double tight = 0.03;
enum { LOOSE_MISSES_ALLOWED = 1 };

landmark_match landmarks_match(pool *memory, const landmark_list *list, const char *id,
                               const history *h, const metric *m)
{
    int points = 0, reached = 0;
    double distances = 0;
    int misses = 0;
    bool decisive = false, misses_binding = false;
    const char *first = "";
    for (const landmark *l = list->all; l < list->all + list->count; l++) {
        if (!same(l->curve, id))
            continue;
        points++;
        const int64_t row = history_row_of(h, l->step);
        const double level = row >= 0 ? log10(history_values(h, m)[row]) : (double)NAN;
        reached += isfinite(level) != 0;
        distances += isfinite(level) ? fabs(level - l->published) : 0;
        if (level >= l->low && level <= l->high)
            continue;
        decisive |= isnan(level) || l->high - l->low < tight;
        const bool is_first_binding = l->is_binding && !misses_binding;
        misses_binding |= l->is_binding;
        if (misses++ == 0 || is_first_binding)
            first = format(memory, "; at step %" PRId64 " log10 is %.3f, outside [%g, %g]", l->step,
                           level, l->low, l->high);
    }
    const bool is_met = !decisive && misses <= LOOSE_MISSES_ALLOWED;
    return (landmark_match){
        points,
        misses_binding   ? FAILED
        : is_met         ? PASSED
        : list->advisory ? ADVISORY
                         : FAILED,
        distances / reached,
        format(memory, "%d of %d published points met%s", points - misses, points, first)};
}
