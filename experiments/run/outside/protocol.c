/* Serves the requests of a method that runs as a program. docs/protocol.md defines them.
 *
 * A request is a line of text, which some numbers may follow. Numbers, in both directions, are
 * doubles as the machine stores them. */
#include "experiments/run/outside/protocol.h"

#include "support/numbers.h"
#include "support/progress.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { PROTOCOL_VERSION = 1 };

static bool send(const session *s, const double *numbers, int64_t count)
{
    return child_write(s->child, numbers, (size_t)count * sizeof *numbers);
}

/* The request's next word is the vector's length. */
static bool receive(const session *s, const char *what, char **words, int64_t expected, error *e)
{
    int64_t length = 0;
    if (!parse_count(next_word(words), &length))
        return fail(e, NOT_MET, "%s came without its length", what);
    if (length != expected)
        return fail(e, NOT_MET, "%s has length %" PRId64 ", where %" PRId64 " is needed", what,
                    length, expected);
    return child_read(s->child, s->in, (size_t)length * sizeof *s->in) ||
           s->child->state == CHILD_IS_LATE ||
           fail(e, NOT_MET, "the method ended in the middle of %s", what);
}

/* What the method is told. It must not change when a baseline records where its curve levels off.
 */
static int64_t told_limit(const curve *c)
{
    return c->limit == LIMIT_RECORDED && c->scenario->config->version > 2
               ? budget_limit(c->method, size_of(system_of(c)))
               : c->max_iterations;
}

static void serve_start(session *s)
{
    const double header[] = {PROTOCOL_VERSION, (double)s->a->csr.rows, (double)s->a->csr.columns,
                             (double)told_limit(s->curve)};
    if (s->runs) {
        time_list *const times = APPEND(s->memory, s->runs->all, s->runs->count);
        *APPEND(s->memory, times->seconds, times->count) = 0;
        s->steps = 0;
    }
    (void)(send(s, header, COUNT(header)) && send(s, s->b, s->a->csr.rows));
    s->clock_start = seconds_now();
}

static void serve_entries(session *s)
{
    SCOPED_POOL(memory);
    const rsmar_csr *const a = &s->a->csr;
    const int64_t count = nonzeros(s->a);
    const double header[] = {(double)a->rows, (double)a->columns, (double)count};
    double *const indices = NEW(&memory, double, 2 * count);
    for (int64_t i = 0; i < a->rows; i++) {
        for (int64_t k = a->row_start[i]; k < a->row_start[i + 1]; k++) {
            indices[k] = (double)i;
            indices[count + k] = a->column[k];
        }
    }
    (void)(send(s, header, COUNT(header)) && send(s, indices, 2 * count) &&
           send(s, a->value, count));
}

static bool serve_multiply(session *s, char *words, error *e)
{
    if (!receive(s, "a vector to multiply", &words, s->a->csr.columns, e))
        return false;
    s->products++;
    matrix_multiply(s->a, s->in, s->out);
    (void)send(s, s->out, s->a->csr.rows);
    return true;
}

static bool serve_transpose(session *s, char *words, error *e)
{
    if (!receive(s, "a vector to multiply by the transpose", &words, s->a->csr.rows, e))
        return false;
    s->products++;
    matrix_multiply_transpose(s->a, s->in, s->out);
    (void)send(s, s->out, s->a->csr.columns);
    return true;
}

static void answer_iterate(session *s)
{
    const double goes_on = !s->is_complete;
    s->child->deadline = seconds_now() + s->timeout;
    (void)send(s, &goes_on, 1);
}

static bool is_finite(const double *x, int64_t n)
{
    for (int64_t i = 0; i < n; i++)
        if (!isfinite(x[i]))
            return false;
    return true;
}

/* Whether an iterate of a method that is rerun is to be recorded. */
static bool is_next_sample(session *s, int64_t step, int64_t products)
{
    const int64_t n = s->a->csr.columns;
    s->in[n] = (double)products;
    const sample_use use = judge_sample(&s->sampler, step, s->most_steps,
                                        digest_of(s->in, (size_t)(n + 1) * sizeof *s->in),
                                        recorder_would_finish(s->recorder, s->in));
    s->is_complete = use == SAMPLES_END;
    return use == SAMPLE_KEPT;
}

/* The method is answered first, and takes its next step while this one is measured. */
static void measure_iterate(session *s, int64_t step, int64_t products)
{
    const int64_t n = s->a->csr.columns;
    for (int64_t i = 0; s->scale != 1 && i < n; i++)
        s->in[i] /= s->scale;
    s->has_broken_down = !is_finite(s->in, n);
    const bool is_kept = !s->has_broken_down && (!s->is_rerun || is_next_sample(s, step, products));
    s->is_complete |= s->has_broken_down || (is_kept && step >= s->most_steps);
    answer_iterate(s);
    if (!is_kept)
        return;
    if (step > s->steps + 1 && s->curve->outcome.spacing == EVERY_STEP)
        s->curve->outcome.spacing = SAMPLED;
    s->steps = step;
    if (recorder_take(s->recorder, s->in, step, products))
        s->most_steps = step;
    for (const own_value *v = s->values; v < s->values + s->value_count; v++)
        (void)history_set(s->memory, &s->curve->history, v->quantity, v->value);
    s->child->deadline = seconds_now() + s->timeout;
}

static void add_time(session *s, int64_t step, double seconds)
{
    if (s->runs && s->clock_start > 0) {
        time_list *const times = &s->runs->all[s->runs->count - 1];
        *APPEND(s->memory, times->seconds, times->count) = seconds;
    }
    s->steps = step;
}

/* A runner reads its own clock, and holds back such requests for up to half a second. */
static bool serve_time(session *s, char *words, error *e)
{
    int64_t step = 0;
    double seconds = 0;
    if (!s->runs || !parse_count(next_word(&words), &step) || !parse_real(words, &seconds))
        return fail(e, NOT_MET, "it sent a time that was not asked for");
    add_time(s, step, seconds);
    s->child->deadline = seconds_now() + s->timeout + 1;
    return true;
}

static void note_end(const session *s)
{
    const double value = metric_at(s->curve, s->in);
    s->runs->worst_end = isnan(value) ? (double)INFINITY : fmax(s->runs->worst_end, value);
}

/* The one iterate that a runner hands over in a timed run. */
static bool serve_last(session *s, char *words, error *e)
{
    if (!s->runs)
        return fail(e, NOT_MET, "it sent a last iterate that was not asked for");
    if (!receive(s, "the last iterate", &words, s->a->csr.columns, e))
        return false;
    note_end(s);
    return true;
}

static void time_iterate(session *s, int64_t step, double arrived)
{
    add_time(s, step, arrived - s->clock_start);
    s->is_complete = step >= s->most_steps;
    if (s->is_complete)
        note_end(s);
    s->clock_start += seconds_now() - arrived;
    answer_iterate(s);
}

/* The request's next word, if it has one. */
static bool read_count(char **words, const char *what, int64_t least, int64_t *count, error *e)
{
    const char *const word = next_word(words);
    return !word || (parse_count(word, count) && *count >= least) ||
           fail(e, NOT_MET, "an iterate came with \"%.40s\" for its %s", word, what);
}

static bool serve_iterate(session *s, char *words, error *e)
{
    SCOPED_POOL(memory);
    const double arrived = seconds_now();
    int64_t own_products = 0, step = s->steps + 1;
    if (!receive(s, format(&memory, "iterate %" PRId64, step), &words, s->a->csr.columns, e) ||
        !read_count(&words, "products", 0, &own_products, e) ||
        !read_count(&words, "step", step, &step, e))
        return false;
    if (s->child->state != CHILD_ANSWERS)
        return true;
    if (s->steps == 0 && !is_finite(s->in, s->a->csr.columns))
        return fail(e, NOT_MET, "its first iterate holds a NaN or an infinity");
    if (step > s->most_steps && s->steps > 0) {
        s->is_complete = s->is_past_limit = true;
        answer_iterate(s);
    } else if (s->recorder) {
        measure_iterate(s, step, s->products + own_products);
    } else {
        time_iterate(s, step, arrived);
    }
    s->value_count = 0;
    return true;
}

static const metric *quantity_named(const session *s, const char *name)
{
    const history *const h = &s->curve->history;
    for (size_t i = 0; i < h->width; i++)
        if (same(h->columns[i].metric->name, name))
            return h->columns[i].metric;
    return name && *name != '-' ? metric_named(s->memory, name) : NULL;
}

static bool serve_value(session *s, char *words, error *e)
{
    const char *const name = next_word(&words), *const number = next_word(&words);
    const metric *const quantity = quantity_named(s, name);
    size_t columns = s->curve->history.width;
    if (!quantity)
        return fail(e, NOT_MET, "it reported a value named \"%.80s\"; " WHAT_A_NAME_IS,
                    name ? name : "");
    if (quantity->kind != REPORTED)
        return fail(e, NOT_MET,
                    "it reported \"%s\", which rsmar computes from the iterate; choose another "
                    "name, such as \"estimate\"",
                    name);
    char *end = NULL;
    const double value = number ? strtod(number, &end) : 0;
    if (!number || *end || next_word(&words))
        return fail(e, NOT_MET, "it reported \"%s\" without one number for its value", name);
    for (size_t i = 0; i < s->value_count; i++) {
        if (same(s->values[i].quantity->name, name))
            return fail(e, NOT_MET, "it reported \"%s\" twice for one iterate", name);
        columns += !history_values(&s->curve->history, s->values[i].quantity);
    }
    if (columns + !history_values(&s->curve->history, quantity) > MOST_COLUMNS_OF_HISTORY)
        return fail(e, NOT_MET, "it reported more names than fit in %d columns",
                    MOST_COLUMNS_OF_HISTORY);
    s->values[s->value_count++] = (own_value){quantity, value};
    return true;
}

/* A timed run takes the steps that its history has. */
static void serve_limit(session *s)
{
    const history *const h = &s->curve->history;
    s->is_rerun = true;
    s->is_complete = s->steps >= s->most_steps;
    const double limit = s->is_complete ? 0
                         : s->recorder  ? (double)next_limit(&s->sampler, s->most_steps)
                                        : (double)h->step[history_row_of(h, s->steps) + 1];
    s->products = 0;
    (void)send(s, &limit, 1);
    s->clock_start = seconds_now();
}

bool take_notice(session *s, const char *line)
{
    const code_call call = call_of(s->curve);
    if (starts_with(line, "version "))
        return versions_add(s->memory, &s->curve->outcome.versions, line + strlen("version "));
    if (starts_with(line, "depends "))
        add_source(s->memory, &call, line + strlen("depends "), &s->curve->sources);
    else if (same(line, "cycles"))
        s->curve->outcome.spacing = CYCLES;
    else if (same(line, "breakdown"))
        s->has_broken_down = true;
    else if (same(line, "copied"))
        s->has_copied = true;
    else if (same(line, "declared"))
        s->has_declared = true;
    else if (same(line, "end"))
        s->has_named_sources = true;
    else
        return false;
    return true;
}

bool serve(session *s, char *line, error *e)
{
    static const struct {
        const char *name;
        bool (*with_words)(session *s, char *words, error *e);
        void (*alone)(session *s);
    } requests[] = {{"iterate ", serve_iterate},
                    {"multiply ", serve_multiply},
                    {"transpose ", serve_transpose},
                    {"value ", serve_value},
                    {"start", .alone = serve_start},
                    {"entries", .alone = serve_entries},
                    {"limit", .alone = serve_limit},
                    {"time ", serve_time},
                    {"last ", serve_last}};
    for (size_t i = 0; i < COUNT(requests); i++) {
        if (requests[i].with_words && starts_with(line, requests[i].name))
            return requests[i].with_words(s, line + strlen(requests[i].name), e);
        if (requests[i].alone && same(line, requests[i].name)) {
            requests[i].alone(s);
            return true;
        }
    }
    return take_notice(s, line) ||
           fail(e, NOT_MET,
                "the method printed \"%.80s\" on standard output, which carries its iterates; "
                "print to standard error instead",
                line);
}
