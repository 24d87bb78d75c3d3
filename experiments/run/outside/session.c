/* Starts an outside method, serves it until its curve is complete, and judges how it ended. */
#include "experiments/run/outside/protocol.h"
#include "problems/random.h"
#include "support/progress.h"

#include <float.h>
#include <inttypes.h>
#include <math.h>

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
    if (!check_exit(c, "the method", e)) {
        e->status = s->clock_start == 0 ? e->status : NOT_MET;
        return false;
    }
    return s->steps > 0 || s->has_broken_down ||
           fail(e, NOT_MET, "the method ended without handing over an iterate%s",
                last_line_of_log(c));
}

static bool converse(session *s, const char *const *settings, error *e)
{
    SCOPED_POOL(memory);
    const linear_system *const system = system_of(s->curve);
    const int64_t rows = system->a.csr.rows, longer = rows + system->a.csr.columns;
    s->a = &system->a;
    s->b = perturbed(&memory, initial_residual(&memory, system), rows, s->curve->copy, &s->scale);
    s->in = NEW(&memory, double, longer);
    s->out = NEW(&memory, double, longer);
    s->timeout = s->curve->method->code.timeout;
    const code_call call = call_of(s->curve);
    if (!(s->child = code_start(&memory, &call, settings, e)))
        return false;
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
    const code_call call = call_of(c);
    c->sources = sources_of_command(memory, &call);
    const double started = time_of_day();
    const bool is_sound = recorder_take(&r, NEW(&scratch, double, system->a.csr.columns), 0, 0) ||
                          converse(&s, (const char *[]){ONE_THREAD, NULL}, e);
    recorder_finish(&r, s.is_past_limit ? NULL : s.has_broken_down ? "breakdown" : "returned");
    const series residuals = series_of(&c->history, RESIDUAL);
    c->outcome.is_uncounted = !s.has_declared && lacks_products(&residuals, system->x0);
    c->outcome.has_own_copy = s.has_copied && !s.has_declared && !c->outcome.is_uncounted;
    c->sources.is_unrepeatable = c->method->origin != PROGRAM && !s.has_named_sources;
    seal_sources(memory, &c->sources, started);
    return is_sound;
}

/* A runner makes all the runs in one process, so that the first warms it up. A program makes one.
 */
bool time_outside(pool *memory, const curve *c, size_t wanted, timed_runs *runs, error *e)
{
    curve again = *c;
    again.sources = (dependencies){0};
    again.outcome.versions = (version_list){0};
    session s = {memory, &again, .most_steps = last_step(&c->history), .runs = runs};
    const size_t before = runs->count;
    const char *const settings[] = {format(memory, "RSMAR_TIMED_RUNS=%zu", wanted),
                                    format(memory, "RSMAR_LAST_STEP=%" PRId64, s.most_steps), NULL};
    return converse(&s, settings, e) &&
           (runs->count > before || fail(e, NOT_MET, "the method never sent `start`"));
}

const char *how_to_declare_products(const method_spec *m)
{
    return m->origin == PYTHON_FUNCTION   ? "declare the others with A.count(n)"
           : m->origin == OCTAVE_FUNCTION ? "declare the others with A('count', n)"
           : m->origin == PROGRAM         ? "give the others as in `iterate N PRODUCTS`"
                                          : "correct its column of products";
}
