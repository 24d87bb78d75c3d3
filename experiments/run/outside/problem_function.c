/* The runner sends "problem N", and then N doubles, which are stored as they came:
 * the format's version, m, n, the number of entries, and the lengths of b and of x, which may be 0;
 * the entries' rows, their columns and their values; b; and x. */
#include "experiments/run/outside/problem_function.h"

#include "experiments/model/results.h"
#include "experiments/run/outside/code.h"
#include "experiments/run/store.h"
#include "problems/triplets.h"
#include "support/files.h"
#include "support/numbers.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

enum { FORMAT_VERSION, ROWS, COLUMNS, ENTRIES, LENGTH_OF_B, LENGTH_OF_X, HEADER };

typedef struct {
    pool *memory;
    code_call call;
    text numbers;
    stamp stamp;
} result;

static bool receive_numbers(child *runner, const char *count, result *r, error *e)
{
    int64_t n = 0;
    if (!parse_count(count, &n) || n < HEADER)
        return fail(e, NOT_MET, "its runner sent no problem");
    if (!require_memory(2.0 * sizeof(double) * (double)n, "what the function returned", e))
        return false;
    const size_t bytes = (size_t)n * sizeof(double);
    if (child_read(runner, text_reserve(&r->numbers, bytes), bytes))
        r->numbers.length = bytes;
    return true;
}

static bool listen(child *runner, result *r, error *e)
{
    char line[LONGEST_REQUEST];
    dependencies *const sources = &r->stamp.sources;
    sources->is_unrepeatable = true;
    while (child_read_line(runner, line, sizeof line)) {
        if (starts_with(line, "problem ") &&
            !receive_numbers(runner, line + strlen("problem "), r, e))
            return false;
        if (starts_with(line, "version "))
            (void)versions_add(r->memory, &r->stamp.outcome.versions, line + strlen("version "));
        if (starts_with(line, "depends "))
            add_source(r->memory, &r->call, line + strlen("depends "), sources);
        sources->is_unrepeatable &= !same(line, "end");
    }
    if (runner->state != CHILD_IS_LATE)
        child_wait(runner);
    if (r->numbers.length > 0)
        return true;
    if (runner->state == CHILD_IS_LATE)
        return fail(e, NOT_MET,
                    "it returned nothing for %g s; if it needs longer, raise its \"timeout\"",
                    r->call.spec->code.timeout);
    return check_exit(runner, "it", e) &&
           fail(e, NOT_MET, "it ended without returning a problem%s", last_line_of_log(runner));
}

/* What it printed is kept even if it fails. */
static bool run(result *r, const char *log_path, error *e)
{
    SCOPED_POOL(memory);
    r->stamp.sources = sources_of_command(r->memory, &r->call);
    const double started = time_of_day();
    child *const runner =
        code_start(&memory, &r->call, (const char *[]){ONE_THREAD, "RSMAR_PROBLEM=1", NULL}, e);
    if (!runner)
        return false;
    const bool has_returned = listen(runner, r, e);
    error ignored;
    if (log_path && (runner->log.length == 0 || !write_file(log_path, &runner->log, &ignored)))
        remove(log_path);
    if (!has_returned && runner->state != CHILD_ANSWERS && e->status == NOT_MET)
        e->status = BAD_INPUT;
    seal_sources(r->memory, &r->stamp.sources, started);
    return has_returned;
}

static bool check_finite(const char *name, const double *values, int64_t count, error *e)
{
    for (int64_t i = 0; i < count; i++)
        if (!isfinite(values[i]))
            return fail(e, BAD_INPUT, "its %s holds a NaN or an infinity", name);
    return true;
}

static bool take_vector(pool *memory, const char *name, const double *values, int64_t length,
                        int64_t needed, const double **vector, error *e)
{
    if (length == 0)
        return true;
    if (length != needed)
        return fail(e, BAD_INPUT, "its %s has length %" PRId64 ", where its A needs %" PRId64, name,
                    length, needed);
    *vector = memcpy(NEW(memory, double, length), values, (size_t)length * sizeof *values);
    return check_finite(name, values, length, e);
}

static bool decode(pool *memory, const text *bytes, given_problem *p, error *e)
{
    SCOPED_POOL(scratch);
    const double *const header = (const void *)bytes->data, *const rows = header + HEADER;
    const int64_t count = (int64_t)header[ENTRIES], of_b = (int64_t)header[LENGTH_OF_B];
    const double *const columns = rows + count, *const values = columns + count;
    triplets t = {.rows = (int64_t)header[ROWS], .columns = (int64_t)header[COLUMNS]};
    if (t.rows == 0 || t.columns == 0)
        return fail(e, BAD_INPUT, "its A is empty");
    if (!check_finite("A", values, count, e) || !triplets_reserve(&scratch, &t, count, e))
        return false;
    for (int64_t k = 0; k < count; k++)
        triplets_add(&t, (int64_t)rows[k], (int64_t)columns[k], values[k]);
    return matrix_assemble(memory, &t, &p->a, e) &&
           take_vector(memory, "b", values + count, of_b, t.rows, &p->b, e) &&
           take_vector(memory, "x", values + count + of_b, (int64_t)header[LENGTH_OF_X], t.columns,
                       &p->truth, e);
}

static const char *hash_of(pool *memory, const text *bytes)
{
    return format(memory, "%s", digest_of(bytes->data, bytes->length).hex);
}

static bool recall(const stamp *earlier, const char *path, result *r)
{
    error ignored;
    text stored = {r->numbers.memory};
    if (!read_file(path, SIZE_MAX, &stored, &ignored) ||
        !same(earlier->outcome.sha256, hash_of(stored.memory, &stored)))
        return false;
    r->numbers = stored;
    r->stamp = *earlier;
    return true;
}

static bool keep(const char *folder, const char *id, const char *path, const result *r, error *e)
{
    SCOPED_POOL(memory);
    remove(stamp_path(&memory, folder, id));
    return r->stamp.sources.is_unrepeatable ||
           (write_file(path, &r->numbers, e) && stamp_write(folder, id, &r->stamp, e));
}

static bool obtain(pool *memory, const problem_supply *from, const char *id, result *r,
                   given_problem *p, error *e)
{
    const char *const path = format(memory, "%s/%s.bin", from->folder, id);
    r->stamp.inputs = format(memory, "%s %s", code_inputs(memory, &r->call), solver_code_digest);
    stamp earlier;
    const bool is_unchanged = stamp_read(memory, from->folder, id, &earlier) &&
                              same(earlier.inputs, r->stamp.inputs) &&
                              are_sources_unchanged(&earlier.sources);
    if (is_unchanged && from->reuses && recall(&earlier, path, r))
        return decode(memory, &r->numbers, p, e);
    if (!run(r, from->stores ? format(memory, "%s/%s.log", from->folder, id) : NULL, e) ||
        !decode(memory, &r->numbers, p, e))
        return false;
    r->stamp.outcome.sha256 = hash_of(memory, &r->numbers);
    if (is_unchanged && !same(earlier.outcome.sha256, r->stamp.outcome.sha256))
        warn("%s: warning: %s returned another problem than last time, though its files are "
             "unchanged; if it draws random numbers, give them a seed",
             r->call.config->path, code_description(memory, r->call.spec));
    return !from->stores || keep(from->folder, id, path, r, e);
}

bool run_problem_function(pool *memory, const config *c, const problem_supply *from,
                          const method_spec *function, const char *name, given_problem *p,
                          function_note *note, error *e)
{
    SCOPED_POOL(scratch);
    result r = {memory, {c, function}, {&scratch}};
    *p = (given_problem){
        .identity = format(memory, "%s %s", function->code.function, function->code.options)};
    if (!obtain(memory, from, format(memory, ".problems/%s", name), &r, p, e))
        return fail_at(e, "%s", code_description(memory, function));
    *note = (function_note){r.stamp.outcome.sha256, r.stamp.outcome.versions};
    return true;
}
