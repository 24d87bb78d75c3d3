/* A curve that other code computed, from a table with a row for each step. */
#include "experiments/outside/outside.h"
#include "experiments/run/measure.h"
#include "problems/formats/frame.h"
#include "support/files.h"

#include <inttypes.h>
#include <math.h>
#include <strings.h>

typedef struct {
    const char *path;
    frame frame;
    table_values values;
    int64_t iteration, matvecs, seconds, metric[METRICS]; /* their columns, or -1 */
    bool lacks_start;                                     /* its first row is step 1 */
} stored_curve;

/* R writes no name above its first column. */
static int64_t column_named(const frame *f, const char *name)
{
    const int64_t unnamed =
        f->top > 0 && filled_width(&f->g, f->top - 1) < filled_width(&f->g, f->top);
    for (int64_t j = unnamed; f->top > 0 && j < f->columns; j++)
        if (strcasecmp(cell_at(&f->g, f->top - 1, f->column[j] - unnamed), name) == 0)
            return j;
    return -1;
}

static bool find_columns(stored_curve *s, metric wanted, error *e)
{
    const frame *const f = &s->frame;
    const int64_t last = f->column[f->columns - 1];
    const int64_t names = f->top > 0 ? filled_width(&f->g, f->top - 1) : last + 1;
    if (s->values.imaginary || names != last + (*raw_cell(&f->g, f->top, 0) != '"' || names > last))
        return fail(e, BAD_INPUT, "expected real numbers, with one name above each column");
    s->iteration = column_named(f, "iteration");
    s->matvecs = column_named(f, "matvecs");
    s->seconds = column_named(f, "seconds");
    for (metric m = 0; m < METRICS; m++)
        s->metric[m] = column_named(f, metric_names[m]);
    if (f->top == 0 && f->columns == 1)
        s->metric[wanted] = 0;
    return s->metric[wanted] >= 0 ||
           fail(e, BAD_INPUT,
                "no column is named \"%s\", which is the case's metric; start the file with a line "
                "such as iteration,matvecs,%s",
                metric_names[wanted], metric_names[wanted]);
}

static bool check_row(const stored_curve *s, int64_t row, error *e)
{
    const table_values *const c = &s->values;
    const int64_t step = row + s->lacks_start;
    if (s->iteration >= 0 && value_at(c, row, s->iteration) != (double)step)
        return fail(e, BAD_INPUT,
                    "its iteration is %g, where %" PRId64 " is next; every step needs a row",
                    value_at(c, row, s->iteration), step);
    const double products = s->matvecs < 0 ? 0 : value_at(c, row, s->matvecs);
    if (products < 0 || products > 1e15 || products != floor(products))
        return fail(e, BAD_INPUT, "matvecs is %g, which is not a count", products);
    for (metric m = 0; m < METRICS; m++)
        if (s->metric[m] >= 0 && value_at(c, row, s->metric[m]) < 0)
            return fail(e, BAD_INPUT, "%s is negative; a history holds norms, not their logarithms",
                        metric_names[m]);
    return true;
}

static bool read_stored(pool *memory, const curve *c, stored_curve *s, error *e)
{
    const selection wanted = {A_VECTOR, .layout.labels = SAID_NO};
    text contents = {memory};
    s->path = stored_history_file(memory, c->scenario, c->method);
    if (!read_text_file(s->path, SIZE_MAX, &contents, e))
        return false;
    if (!find_frame(memory, &contents, &wanted, &s->frame, e) ||
        !read_values(memory, &s->frame, &wanted.layout, &s->values, e) ||
        !find_columns(s, c->scenario->spec.metric, e))
        return fail_at(e, "%s", s->path);
    s->lacks_start = s->iteration >= 0 && value_at(&s->values, 0, s->iteration) == 1;
    for (int64_t row = 0; row < s->values.rows; row++)
        if (!check_row(s, row, e))
            return fail_at(e, "%s: row %" PRId64 " of its numbers", s->path, row + 1);
    return true;
}

/* A curve of another system, or of relative residuals, would be compared with the others unfairly.
 */
static void compare_starts(const curve *c, const char *path, double ours)
{
    const metric m = c->scenario->spec.metric;
    const double theirs = c->history.at[0].value[m];
    if (c->copy == 0 && fabs(theirs - ours) > 0.01 * ours)
        warn("%s: warning: %s starts at %.4g, and on this system at %.4g; is the curve of another "
             "system, or relative, or without step 0?",
             path, metric_names[m], theirs, ours);
}

bool load_stored_history(pool *memory, curve *c, error *e)
{
    SCOPED_POOL(scratch);
    const case_spec *const spec = &c->scenario->spec;
    history *const h = &c->history;
    stored_curve s;
    if (!read_stored(&scratch, c, &s, e))
        return false;
    const measurement start = measure_start(system_of(c), spec->wants);
    for (metric m = 0; m < METRICS; m++)
        h->has[m] = h->has[m] && s.metric[m] >= 0;
    if (s.lacks_start)
        *APPEND(memory, h->at, h->count) = start;
    c->stop = "stored";
    for (int64_t row = 0; row < s.values.rows && same(c->stop, "stored"); row++) {
        measurement *const now = APPEND(memory, h->at, h->count);
        now->products = s.matvecs < 0 ? h->count - 1 : (int64_t)value_at(&s.values, row, s.matvecs);
        for (metric m = 0; m < METRICS; m++)
            now->value[m] = h->has[m] ? value_at(&s.values, row, s.metric[m]) : 0;
        if (spec->tolerance > 0 &&
            now->value[spec->metric] <= spec->tolerance * h->at[0].value[spec->metric])
            c->stop = "tolerance";
    }
    compare_starts(c, s.path, start.value[spec->metric]);
    return true;
}

bool load_stored_times(const curve *c, cJSON *seconds, error *e)
{
    SCOPED_POOL(memory);
    stored_curve s;
    if (!read_stored(&memory, c, &s, e))
        return false;
    if (s.seconds < 0)
        return fail(e, BAD_INPUT,
                    "%s: the x axis is in seconds, and no column is named \"seconds\"", s.path);
    for (int64_t row = -s.lacks_start; row < s.values.rows; row++)
        cJSON_AddItemToArray(seconds,
                             cJSON_CreateNumber(row < 0 ? 0 : value_at(&s.values, row, s.seconds)));
    return true;
}
