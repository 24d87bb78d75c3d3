#include "experiments/model/landmarks.h"

#include "support/files.h"
#include "support/numbers.h"

#include <string.h>

#define HEADER "figure,case,method,iteration,log10_published,log10_low,log10_high"

static bool parse_landmark(pool *memory, char *line, bool has_binding, landmark *l)
{
    const char *const case_name = strsep(&line, ",");
    const char *const method = strsep(&line, ",");
    l->curve = method ? format(memory, "%s/%s", case_name, method) : NULL;
    const bool has_numbers = parse_count(strsep(&line, ","), &l->step) &&
                             parse_real(strsep(&line, ","), &l->published) &&
                             parse_real(strsep(&line, ","), &l->low) &&
                             parse_real(strsep(&line, ","), &l->high);
    l->is_binding = same(line, "yes");
    return has_numbers && (has_binding ? l->is_binding || same(line, "no") : !line);
}

bool landmarks_parse(pool *memory, text *contents, const char *figure, landmark_list *list,
                     error *e)
{
    char *rest = contents->data;
    const char *columns = NULL;
    char *line = NULL;
    for (size_t number = 1; (line = next_line(&rest)); number++) {
        if (!*line || *line == '#')
            continue;
        if (!columns) {
            columns = line;
            if (!same(columns, HEADER) && !same(columns, HEADER ",binding"))
                return fail(e, BAD_INPUT, "line %zu: expected " HEADER, number);
            continue;
        }
        const bool has_binding = !same(columns, HEADER);
        if (same(strsep(&line, ","), figure) &&
            !parse_landmark(memory, line, has_binding, APPEND(memory, list->all, list->count)))
            return fail(e, BAD_INPUT, "line %zu: expected %s%s", number, columns,
                        has_binding ? ", of which the last is yes or no" : "");
    }
    return list->count > 0 || fail(e, BAD_INPUT, "no landmark is of the figure \"%s\"", figure);
}

bool landmarks_read(pool *memory, const config *c, landmark_list *list, error *e)
{
    *list = (landmark_list){.advisory = c->landmarks.is_advisory};
    if (!c->landmarks.file)
        return true;
    const char *const path = path_beside(memory, c->path, c->landmarks.file);
    text contents = {memory};
    return read_text_file(path, SIZE_MAX, &contents, e) &&
           (landmarks_parse(memory, &contents, c->landmarks.figure, list, e) ||
            fail_at(e, "%s", path));
}
