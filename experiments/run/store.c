#include "experiments/run/store.h"

#include "experiments/model/results.h"
#include "experiments/run/outside/code.h"
#include "support/files.h"
#include "support/machine.h"

#include <math.h>
#include <stdio.h>

const char solver_code_digest[] =
#include "solver_code_digest.inc"
    ;

/* A stored history may lie just where the curve's own would go. */
const char *history_file(pool *memory, const char *folder, const curve *c)
{
    const char *file = format(memory, "%s.csv", c->id);
    for (int n = 1; is_input(c->scenario->config, format(memory, "%s/%s", folder, file)); n++)
        file = format(memory, "%s.rsmar-%d.csv", c->id, n);
    return file;
}

static const char *history_path(pool *memory, const char *folder, const curve *c)
{
    return format(memory, "%s/%s", folder, history_file(memory, folder, c));
}

static bool write_picture(const char *path, const double *x, int64_t n, error *e)
{
    SCOPED_POOL(memory);
    const int64_t side = (int64_t)sqrt((double)n);
    text rows = {&memory};
    for (int64_t k = 0; k < n; k++)
        text_printf(&rows, "%.4g%c", x[k], (k + 1) % side ? ' ' : '\n');
    return write_file(path, &rows, e);
}

bool store_given_pictures(const char *folder, const scenario *s, error *e)
{
    SCOPED_POOL(memory);
    const int64_t n = s->system.a.csr.rows;
    return !has_pictures(s) ||
           (write_picture(given_picture_path(&memory, folder, s->id, true), s->system.truth, n,
                          e) &&
            write_picture(given_picture_path(&memory, folder, s->id, false), s->system.b, n, e));
}

static const char *inputs_of(pool *memory, const curve *c)
{
    const scenario *const s = c->scenario;
    const rsmar_vector_path path = chosen_vector_path();
    text all = {memory};
    text_append(&all, &c->method->settings, sizeof c->method->settings);
    text_append(&all, &s->spec.settings, sizeof s->spec.settings);
    /* Left to choose, processors share their curves unless one of them has no fused kernels. */
    text_printf(&all, "%s %s %s %d %d %d", baseline_key(memory, c), s->identity,
                s->problem->fingerprint.hex, c->limit, path,
                same(rsmar_vector_path_name(path), "portable"));
    for (size_t i = 0; i < s->spec.columns.count; i++)
        text_printf(&all, " %s", s->spec.columns.all[i]->name);
    const code_call call = call_of(c);
    if (is_code(c->method))
        text_printf(&all, " %s", code_inputs(memory, &call));
    if (s->made_by)
        text_printf(&all, " %s", s->made_by->sha256);
    return format(memory, "%s %s", digest_of(all.data, all.length).hex, solver_code_digest);
}

bool store_recall(pool *memory, const char *folder, curve *c)
{
    SCOPED_POOL(scratch);
    error ignored;
    text csv = {&scratch};
    stamp s;
    c->reused =
        c->method->origin != STORED_HISTORY && stamp_read(&scratch, folder, c->id, &s) &&
        same(s.inputs, inputs_of(&scratch, c)) && are_sources_unchanged(&s.sources) &&
        read_file(history_path(&scratch, folder, c), SIZE_MAX, &csv, &ignored) &&
        same(s.outcome.sha256, digest_of(csv.data, csv.length).hex) &&
        (!has_pictures(c->scenario) || file_exists(picture_path(&scratch, folder, c->id))) &&
        history_parse(memory, &csv, &c->history, &ignored);
    if (!c->reused)
        return false;
    c->outcome = outcome_copy(memory, &s.outcome);
    if (same(c->outcome.arithmetic, arithmetic_in_words(&scratch)))
        c->outcome.arithmetic = NULL;
    return true;
}

static text hashed_history(pool *memory, pool *scratch, curve *c)
{
    const text csv = history_format(scratch, &c->history);
    c->outcome.sha256 = format(memory, "%s", digest_of(csv.data, csv.length).hex);
    return csv;
}

void hash_history(pool *memory, curve *c)
{
    SCOPED_POOL(scratch);
    (void)hashed_history(memory, &scratch, c);
}

static bool write_stamp(const char *folder, const curve *c, error *e)
{
    SCOPED_POOL(memory);
    stamp s = {inputs_of(&memory, c), c->outcome, c->sources};
    s.outcome.arithmetic = arithmetic_in_words(&memory);
    return stamp_write(folder, c->id, &s, e);
}

bool store_keep(pool *memory, const char *folder, curve *c, error *e)
{
    SCOPED_POOL(scratch);
    const text csv = hashed_history(memory, &scratch, c);
    /* so that it never vouches for another history than its own */
    remove(stamp_path(&scratch, folder, c->id));
    remove(times_path(&scratch, folder, c->id));
    return write_file(history_path(&scratch, folder, c), &csv, e) &&
           (!c->restored || write_picture(picture_path(&scratch, folder, c->id), c->restored,
                                          c->scenario->system.a.csr.columns, e)) &&
           (c->sources.is_unrepeatable || write_stamp(folder, c, e));
}

bool store_log(const char *folder, const curve *c, error *e)
{
    SCOPED_POOL(memory);
    const char *const path = format(&memory, "%s/%s.log", folder, c->id);
    text log = {&memory};
    text_add(&log, c->log ? c->log : "");
    if (log.length == 0)
        remove(path);
    return log.length == 0 || write_file(path, &log, e);
}
