/* Serves the requests of a method that runs as a program. docs/protocol.md defines them.
 *
 * A request is a line of text, which some numbers may follow. Numbers, in both directions, are
 * doubles as the machine stores them. */
#include "experiments/outside/child.h"
#include "experiments/outside/outside.h"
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

enum { PROTOCOL_VERSION = 1, DEFAULT_TIMEOUT = 60, LONGEST_REQUEST = 4200 };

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
    bool is_complete;

    recorder *recorder; /* for a history; or else: */
    cJSON *seconds;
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

/* NOLINTNEXTLINE(readability-non-const-parameter): every request has this type */
static bool serve_start(session *s, char *words, error *e)
{
    (void)words, (void)e;
    const double header[] = {PROTOCOL_VERSION, (double)s->a->csr.rows, (double)s->a->csr.columns,
                             (double)s->curve->max_iterations};
    (void)(send(s, header, COUNT(header)) && send(s, s->b, s->a->csr.rows));
    s->clock_start = seconds_now();
    return true;
}

/* NOLINTNEXTLINE(readability-non-const-parameter): every request has this type */
static bool serve_entries(session *s, char *words, error *e)
{
    (void)words, (void)e;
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
    return true;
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

/* The method is answered first, and takes its next step while this one is measured. */
static bool measure_iterate(session *s, int64_t own_products, error *e)
{
    const int64_t n = s->a->csr.columns;
    answer_iterate(s);
    for (int64_t i = 0; i < n; i++)
        if (!isfinite(s->in[i]))
            return fail(e, NOT_MET, "iterate %" PRId64 " holds a NaN or an infinity", s->steps);
    for (int64_t i = 0; s->scale != 1 && i < n; i++)
        s->in[i] /= s->scale;
    if (recorder_take(s->recorder, s->in, s->products + own_products))
        s->most_steps = s->steps;
    s->child->deadline = seconds_now() + s->timeout;
    return true;
}

static bool serve_iterate(session *s, char *words, error *e)
{
    SCOPED_POOL(memory);
    const double arrived = seconds_now();
    const bool is_surplus = s->steps++ == s->most_steps;
    int64_t own_products = 0;
    if (!receive(s, format(&memory, "iterate %" PRId64, s->steps), &words, s->a->csr.columns, e))
        return false;
    const char *const count = next_word(&words);
    if (count && !parse_count(count, &own_products))
        return fail(e, NOT_MET, "iterate %" PRId64 " came with \"%.40s\" for its products",
                    s->steps, count);
    if (s->child->state != CHILD_ANSWERS)
        return true;
    s->is_complete = s->steps >= s->most_steps;
    if (s->recorder && !is_surplus)
        return measure_iterate(s, own_products, e);
    if (s->seconds)
        cJSON_AddItemToArray(s->seconds, cJSON_CreateNumber(arrived - s->clock_start));
    s->clock_start += seconds_now() - arrived;
    answer_iterate(s);
    return true;
}

static bool serve_depends(session *s, char *words, error *e)
{
    (void)e;
    curve *const c = s->curve;
    const char *const path =
        absolute_path(s->memory, path_beside(s->memory, c->scenario->config->path, words));
    *APPEND(s->memory, c->sources, c->source_count) =
        (hashed_file){path, hash_of_file(s->memory, path)};
    return true;
}

static bool serve(session *s, char *line, error *e)
{
    static const struct {
        const char *name;
        bool has_arguments;
        bool (*serve)(session *s, char *words, error *e);
    } requests[] = {{"iterate ", true, serve_iterate},     {"multiply ", true, serve_multiply},
                    {"transpose ", true, serve_transpose}, {"start", false, serve_start},
                    {"entries", false, serve_entries},     {"depends ", true, serve_depends}};
    for (size_t i = 0; i < COUNT(requests); i++)
        if ((requests[i].has_arguments ? starts_with : same)(line, requests[i].name))
            return requests[i].serve(s, line + strlen(requests[i].name), e);
    return fail(e, NOT_MET,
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

/* A method that was told to stop gets a moment to do so, and how it then ends does not matter. */
static bool check_end(const session *s, error *e)
{
    child *const c = s->child;
    if (s->is_complete)
        c->deadline = seconds_now() + 1;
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
    return s->steps > 0 || fail(e, NOT_MET, "the method ended without handing over an iterate%s",
                                last_line(&c->log));
}

/* A history must not depend on the number of threads, so only a timed run has them all. */
static child *launch(pool *memory, const session *s, error *e)
{
    const method_spec *const m = s->curve->method;
    const cJSON *const options = json_get(m->json, "options");
    char *const settings[] = {
        format(memory, "RSMAR_OPTIONS=%s",
               options ? (char *)pool_adopt(memory, cJSON_PrintUnformatted(options), free) : "{}"),
        s->seconds ? NULL : format(memory, "OMP_NUM_THREADS=1"),
        format(memory, "OPENBLAS_NUM_THREADS=1"), NULL};
    child *const c = child_start(memory, outside_command(memory, m),
                                 folder_of(memory, s->curve->scenario->config->path), settings, e);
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
    s->timeout = json_number(s->curve->method->json, "timeout", DEFAULT_TIMEOUT);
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

bool trace_outside(pool *memory, curve *c, const crew_task *task, error *e)
{
    SCOPED_POOL(scratch);
    const linear_system *const system = system_of(c);
    recorder r = recorder_start(memory, &scratch, c, system, task);
    session s = {memory, c, .most_steps = c->max_iterations, .recorder = &r};
    c->sources = NULL;
    c->source_count = 0;
    const bool is_sound =
        recorder_take(&r, NEW(&scratch, double, system->a.csr.columns), 0) || converse(&s, e);
    recorder_finish(&r, "returned");
    return is_sound;
}

bool time_outside(const curve *c, cJSON *seconds, error *e)
{
    SCOPED_POOL(memory);
    curve again = *c;
    again.sources = NULL;
    again.source_count = 0;
    session s = {&memory, &again, .most_steps = c->history.count - 1, .seconds = seconds};
    cJSON_AddItemToArray(seconds, cJSON_CreateNumber(0));
    return s.most_steps == 0 || converse(&s, e);
}
