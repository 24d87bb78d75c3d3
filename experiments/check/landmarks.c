#include "experiments/check/landmarks.h"

#include "support/files.h"
#include "support/numbers.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

static const char header[] = "figure,case,method,iteration,log10_published,log10_low,log10_high";

/* The bands come from a finite number of runs, so a curve may miss one that is not tight. */
static const double tight = 0.03;
enum { LOOSE_MISSES_ALLOWED = 1 };

static bool parse_landmark(pool *memory, char *line, landmark *l)
{
    const char *const case_name = strsep(&line, ",");
    const char *const method = strsep(&line, ",");
    l->curve = method ? format(memory, "%s/%s", case_name, method) : NULL;
    return parse_count(strsep(&line, ","), &l->step) &&
           parse_real(strsep(&line, ","), &l->published) &&
           parse_real(strsep(&line, ","), &l->low) && parse_real(line, &l->high);
}

bool landmarks_parse(pool *memory, text *contents, const char *figure, landmark_list *list,
                     error *e)
{
    char *rest = contents->data;
    bool has_header = false;
    char *line = NULL;
    for (size_t number = 1; (line = next_line(&rest)); number++) {
        if (!*line || *line == '#')
            continue;
        if (has_header && !same(strsep(&line, ","), figure))
            continue;
        if (has_header ? !parse_landmark(memory, line, APPEND(memory, list->all, list->count))
                       : !same(line, header))
            return fail(e, BAD_INPUT, "line %zu: expected %s", number, header);
        has_header = true;
    }
    return list->count > 0 || fail(e, BAD_INPUT, "no landmark is of the figure \"%s\"", figure);
}

bool landmarks_read(pool *memory, const config *c, landmark_list *list, error *e)
{
    const cJSON *const setting = json_get(c->json, "landmarks");
    *list = (landmark_list){.advisory = json_flag(setting, "advisory")};
    if (!setting)
        return true;
    const char *const path = path_beside(memory, c->path, json_string(setting, "file", ""));
    text contents = {memory};
    return read_text_file(path, SIZE_MAX, &contents, e) &&
           (landmarks_parse(memory, &contents, json_string(setting, "figure", ""), list, e) ||
            fail_at(e, "%s", path));
}

landmark_match landmarks_match(pool *memory, const landmark_list *list, const char *id,
                               const history *h, metric m)
{
    int points = 0, reached = 0;
    double distances = 0;
    int misses = 0;
    bool decisive = false;
    const char *first = "";
    for (const landmark *l = list->all; l < list->all + list->count; l++) {
        if (!same(l->curve, id))
            continue;
        points++;
        const int64_t row = history_row_of(h, l->step);
        const double level = row >= 0 ? log10(h->at[row].value[m]) : (double)NAN;
        reached += isfinite(level) != 0;
        distances += isfinite(level) ? fabs(level - l->published) : 0;
        if (level >= l->low && level <= l->high)
            continue;
        decisive |= isnan(level) || l->high - l->low < tight;
        if (misses++ == 0)
            first = format(memory, "; at step %" PRId64 " log10 is %.3f, outside [%g, %g]", l->step,
                           level, l->low, l->high);
    }
    return (landmark_match){
        points, !decisive && misses <= LOOSE_MISSES_ALLOWED, distances / reached,
        format(memory, "%d of %d published points met%s", points - misses, points, first)};
}
