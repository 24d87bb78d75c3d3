/* Serves the requests of a method that runs as a program. docs/protocol.md defines them.
 *
 * A request is a line of text, which some numbers may follow. Numbers, in both directions, are
 * doubles as the machine stores them. */
#include "experiments/run/outside/child.h"
#include "experiments/run/outside/outside.h"
#include "experiments/run/outside/rerun.h"
#include "experiments/run/recorder.h"
#include "problems/random.h"
#include "support/files.h"
#include "support/numbers.h"

#include <float.h>
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>

enum { PROTOCOL_VERSION = 1, LONGEST_REQUEST = 4200 };

typedef struct {
    const metric *quantity;
    double value;
} own_value;

typedef struct {
    pool *memory; /* of what outlasts the session */
    curve *curve;
    const matrix *a;
    const double *b;
    double scale; /* of b, and so of each iterate */
    double *in, *out;
    child *child;
    double timeout;
    int64_t steps, most_steps, products;
    bool is_complete, is_past_limit, has_broken_down, has_declared, has_copied, has_named_sources;

    own_value values[MOST_COLUMNS_OF_HISTORY]; /* of the next iterate */
    size_t value_count;

    /* Of a method that is called again for each limit. */
    bool is_rerun;
    sampler sampler;

    recorder *recorder; /* for a history; or else: */
    time_list *times;
    double clock_start; /* which moves on while the method waits for us to take an iterate */
} session;

/* A rounding copy for a method that may rely on the order of the unknowns. A factor near 1 changes
 * every rounding but keeps equal entries equal; every other copy also moves each entry's last bit.
 */
static const double *perturbed(pool *memory, const double *b, int64_t n, uint32_t copy,
                               double *scale)
{
    twister random = twister_start(copy);
    double *const moved = NEW(memory, double, n);
    *scale = copy == 0 ? 1 : 1 + 1e-6 * twister_uniform(&random);
    for (int64_t i = 0; i < n; i++)
        moved[i] =
            *scale * b[i] * (1 + (copy % 2) * DBL_EPSILON * (2 * twister_uniform(&random) - 1));
    return moved;
}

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

static void time_iterate(session *s, int64_t step, double arrived)
{
    *APPEND(s->memory, s->times->seconds, s->times->count) = arrived - s->clock_start;
    s->steps = step;
    s->is_complete = step >= s->most_steps;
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

/* The requests that need no answer, and so may follow the last iterate. */
static bool take_notice(session *s, const char *line)
{
    if (starts_with(line, "depends "))
        add_source(s->memory, s->curve, line + strlen("depends "));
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

static bool serve(session *s, char *line, error *e)
{
    static const struct {
        const char *name;
        bool (*with_words)(session *s, char *words, error *e);
        void (*alone)(session *s);
    } requests[] = {{"iterate ", serve_iterate},     {"multiply ", serve_multiply},
                    {"transpose ", serve_transpose}, {"value ", serve_value},
                    {"start", .alone = serve_start}, {"entries", .alone = serve_entries},
                    {"limit", .alone = serve_limit}};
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

static const char *last_line(text *log)
{
    size_t end = log->length;
    while (end > 0 && strchr("\r\n ", log->data[end - 1]))
        end--;
    size_t start = end;
    while (start > 0 && log->data[start - 1] != '\n')
        start--;
    return format(log->memory, "%s%.*s", end > 0 ? ": " : "", (int)(end - start),
                  log->data + start);
}

/* A method that was told to stop may finish its own files, and name its sources. One that asks for
 * more gets only a moment. */
static void let_finish(session *s)
{
    char line[LONGEST_REQUEST];
    s->child->deadline = seconds_now() + s->timeout;
    child_close_input(s->child);
    while (child_read_line(s->child, line, sizeof line))
        if (!take_notice(s, line))
            s->child->deadline = fmin(s->child->deadline, seconds_now() + 1);
}

/* How a method ends after its last step does not matter. */
static bool check_end(session *s, error *e)
{
    child *const c = s->child;
    if (s->is_complete)
        let_finish(s);
    if (c->state != CHILD_IS_LATE)
        child_wait(c);
    if (s->is_complete || (s->steps > 0 && s->steps == s->most_steps))
        return true;
    if (c->state == CHILD_IS_LATE)
        return fail(e, NOT_MET,
                    "the method gave no iterate for %g s after step %" PRId64
                    "; if it needs longer, raise its \"timeout\"",
                    s->timeout, s->steps);
    if (WIFSIGNALED(c->status))
        return fail(e, NOT_MET, "the method was ended by signal %d (%s)%s", WTERMSIG(c->status),
                    strsignal(WTERMSIG(c->status)), last_line(&c->log));
    if (WEXITSTATUS(c->status) != 0)
        return fail(
            e, WEXITSTATUS(c->status) == UNAVAILABLE && s->clock_start == 0 ? UNAVAILABLE : NOT_MET,
            "the method failed with status %d%s", WEXITSTATUS(c->status), last_line(&c->log));
    return s->steps > 0 || s->has_broken_down ||
           fail(e, NOT_MET, "the method ended without handing over an iterate%s",
                last_line(&c->log));
}

static child *launch(pool *memory, const session *s, error *e)
{
    const method_spec *const m = s->curve->method;
    child *const c = child_start(memory, outside_command(memory, m),
                                 folder_of(memory, s->curve->scenario->config->path),
                                 outside_environment(memory, s->curve, s->times), e);
    if (!c && m->origin != PROGRAM)
        error_append(e, "; install it, or name another in %s",
                     m->origin == PYTHON_FUNCTION ? "RSMAR_PYTHON" : "RSMAR_OCTAVE");
    return c;
}

static bool converse(session *s, error *e)
{
    SCOPED_POOL(memory);
    const linear_system *const system = system_of(s->curve);
    const int64_t rows = system->a.csr.rows, longer = rows + system->a.csr.columns;
    s->a = &system->a;
    s->b = perturbed(&memory, initial_residual(&memory, system), rows, s->curve->copy, &s->scale);
    s->in = NEW(&memory, double, longer);
    s->out = NEW(&memory, double, longer);
    s->timeout = s->curve->method->code.timeout;
    if (!(s->child = launch(&memory, s, e)))
        return false;
    s->child->deadline = seconds_now() + s->timeout;
    bool is_sound = true;
    char line[LONGEST_REQUEST];
    while (is_sound && !s->is_complete && child_read_line(s->child, line, sizeof line))
        is_sound = serve(s, line, e);
    is_sound = is_sound && check_end(s, e);
    s->curve->log = format(s->memory, "%s", s->child->log.data);
    return is_sound;
}

bool trace_outside(pool *memory, curve *c, const thread_task *task, error *e)
{
    SCOPED_POOL(scratch);
    const linear_system *const system = system_of(c);
    recorder r = recorder_start(memory, &scratch, c, system, task);
    session s = {memory, c, .most_steps = c->max_iterations, .recorder = &r};
    c->sources = NULL;
    c->source_count = 0;
    add_command_sources(memory, c);
    const double started = time_of_day();
    const bool is_sound =
        recorder_take(&r, NEW(&scratch, double, system->a.csr.columns), 0, 0) || converse(&s, e);
    recorder_finish(&r, s.is_past_limit ? NULL : s.has_broken_down ? "breakdown" : "returned");
    const series residuals = series_of(&c->history, RESIDUAL);
    c->outcome.is_uncounted = !s.has_declared && lacks_products(&residuals, system->x0);
    c->outcome.has_own_copy = s.has_copied && !s.has_declared && !c->outcome.is_uncounted;
    c->is_unrepeatable = c->method->origin != PROGRAM && !s.has_named_sources;
    seal_sources(memory, c, started);
    return is_sound;
}

bool time_outside(pool *memory, const curve *c, time_list *times, error *e)
{
    curve again = *c;
    again.sources = NULL;
    again.source_count = 0;
    session s = {memory, &again, .most_steps = last_step(&c->history), .times = times};
    *APPEND(memory, times->seconds, times->count) = 0;
    return s.most_steps == 0 || converse(&s, e);
}
