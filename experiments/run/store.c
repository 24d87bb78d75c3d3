#include "experiments/run/store.h"

#include "experiments/machine.h"
#include "experiments/outside/outside.h"
#include "support/files.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

static const char stamp_format[] = "rsmar-stamp";
enum { STAMP_VERSION = 1 };

/* A stored history may lie just where the curve's own would go. */
const char *history_file(pool *memory, const char *folder, const curve *c)
{
    const char *file = format(memory, "%s.csv", c->id);
    for (int n = 1; is_input(c->scenario->config, format(memory, "%s/%s", folder, file)); n++)
        file = format(memory, "%s.rsmar-%d.csv", c->id, n);
    return file;
}

const char *history_file_of(pool *memory, const cJSON *entry)
{
    return json_string(entry, "file", format(memory, "%s.csv", json_string(entry, "id", "")));
}

static const char *history_path(pool *memory, const char *folder, const curve *c)
{
    return format(memory, "%s/%s", folder, history_file(memory, folder, c));
}

const char *times_path(pool *memory, const char *folder, const char *id)
{
    return format(memory, "%s/%s.times.json", folder, id);
}

const char *picture_path(pool *memory, const char *folder, const char *id)
{
    return format(memory, "%s/%s.restored.txt", folder, id);
}

const char *given_picture_path(pool *memory, const char *folder, const char *case_id, bool is_true)
{
    return format(memory, "%s/%s/%s.txt", folder, case_id, is_true ? "true" : "blurred");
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

void add_mark(cJSON *object, const stop_mark *m)
{
    if (!m->reason)
        return;
    cJSON *const mark = cJSON_AddObjectToObject(object, "mark");
    cJSON_AddStringToObject(mark, "stop", m->reason);
    cJSON_AddBoolToObject(mark, "converged", m->is_success);
    json_add_count(mark, "steps", m->steps);
    json_add_count(mark, "products", m->products);
    cJSON_AddNumberToObject(mark, "value", m->value);
    cJSON_AddNumberToObject(mark, "error_estimate", m->estimate);
}

stop_mark read_mark(pool *memory, const cJSON *object)
{
    const cJSON *const mark = json_get(object, "mark");
    return (stop_mark){mark ? format(memory, "%s", json_string(mark, "stop", "")) : NULL,
                       json_flag(mark, "converged"),
                       json_count(mark, "steps", 0),
                       json_count(mark, "products", 0),
                       json_number(mark, "value", NAN),
                       json_number(mark, "error_estimate", NAN)};
}

void add_reference(cJSON *object, const reference_note *r)
{
    if (!r->exists)
        return;
    cJSON *const note = cJSON_AddObjectToObject(object, "reference");
    cJSON_AddNumberToObject(note, "error_estimate", r->error_estimate);
    if (r->rank >= 0)
        json_add_count(note, "rank", r->rank);
    cJSON_AddBoolToObject(note, "close_call", r->is_close_call);
}

reference_note read_reference(const cJSON *object)
{
    const cJSON *const note = json_get(object, "reference");
    return (reference_note){.exists = note,
                            .is_close_call = json_flag(note, "close_call"),
                            .error_estimate = json_number(note, "error_estimate", NAN),
                            .rank = json_count(note, "rank", -1)};
}

static const char *stamp_path(pool *memory, const char *folder, const char *id)
{
    return format(memory, "%s/%s/.%s.stamp", folder, folder_of(memory, id), base_name(id));
}

static cJSON *read_stamp(pool *memory, const char *folder, const char *id)
{
    error ignored;
    return json_read_document(memory, stamp_path(memory, folder, id), stamp_format, STAMP_VERSION,
                              &ignored);
}

static const char *inputs_of(pool *memory, const curve *c)
{
    text inputs = {memory};
    text_printf(&inputs, "%s %s %s ", curve_settings(c).hex, c->scenario->problem->fingerprint.hex,
                solver_code_digest);
    for (metric m = 0; m < METRICS; m++)
        text_printf(&inputs, "%d", c->scenario->spec.wants[m]);
    text_printf(&inputs, " %d %d", c->scenario->spec.marks_own_stop, c->limit);
    /* Left to choose, processors share their curves unless one of them has no fused kernels. */
    text_printf(&inputs, " %d %d", chosen_vector_path(),
                same(rsmar_vector_path_name(chosen_vector_path()), "portable"));
    if (is_code(c->method))
        text_printf(&inputs, " %s", outside_inputs(memory, c));
    return inputs.data;
}

static bool are_sources_unchanged(pool *memory, const cJSON *stamp)
{
    const cJSON *source = NULL;
    cJSON_ArrayForEach (source, json_get(stamp, "sources"))
        if (!source->string || !same(source->valuestring, state_of_source(memory, source->string)))
            return false;
    return true;
}

bool store_recall(pool *memory, const char *folder, curve *c)
{
    SCOPED_POOL(scratch);
    error ignored;
    text csv = {&scratch};
    const cJSON *const stamp = read_stamp(&scratch, folder, c->id);
    c->reused =
        c->method->origin != STORED_HISTORY &&
        same(json_string(stamp, "inputs", ""), inputs_of(&scratch, c)) &&
        are_sources_unchanged(&scratch, stamp) &&
        read_file(history_path(&scratch, folder, c), SIZE_MAX, &csv, &ignored) &&
        same(json_string(stamp, "sha256", ""), digest_of(csv.data, csv.length).hex) &&
        (!has_pictures(c->scenario) || file_exists(picture_path(&scratch, folder, c->id))) &&
        history_parse(memory, &csv, &c->history, &ignored);
    if (!c->reused)
        return false;
    c->history_hash = format(memory, "%s", json_string(stamp, "sha256", ""));
    c->stop = format(memory, "%s", json_string(stamp, "stop", ""));
    c->seconds = json_number(stamp, "seconds", 0);
    c->mark = read_mark(memory, stamp);
    c->reference = read_reference(stamp);
    c->is_uncounted = json_flag(stamp, "uncounted");
    c->spacing = (spacing)(json_count(stamp, "spacing", 0) % SPACINGS);
    c->has_own_copy = json_flag(stamp, "own_copy");
    c->is_lifted = json_flag(stamp, "lifted");
    if (!same(json_string(stamp, "arithmetic", ""), arithmetic_in_words(&scratch)))
        c->arithmetic = format(memory, "%s", json_string(stamp, "arithmetic", ""));
    c->shared_basis = json_flag(stamp, "shared_basis");
    c->shared_cores = json_flag(stamp, "shared_cores");
    return true;
}

static text hashed_history(pool *memory, pool *scratch, curve *c)
{
    const text csv = history_format(scratch, &c->history);
    c->history_hash = format(memory, "%s", digest_of(csv.data, csv.length).hex);
    return csv;
}

void hash_history(pool *memory, curve *c)
{
    SCOPED_POOL(scratch);
    (void)hashed_history(memory, &scratch, c);
}

static cJSON *stamp_for(pool *memory, const curve *c)
{
    cJSON *const stamp = json_document(memory, stamp_format, STAMP_VERSION);
    cJSON_AddStringToObject(stamp, "inputs", inputs_of(memory, c));
    cJSON_AddStringToObject(stamp, "sha256", c->history_hash);
    cJSON_AddStringToObject(stamp, "stop", c->stop);
    cJSON_AddNumberToObject(stamp, "seconds", c->seconds);
    cJSON_AddBoolToObject(stamp, "shared_basis", c->shared_basis);
    cJSON_AddBoolToObject(stamp, "shared_cores", c->shared_cores);
    cJSON_AddBoolToObject(stamp, "uncounted", c->is_uncounted);
    json_add_count(stamp, "spacing", c->spacing);
    cJSON_AddBoolToObject(stamp, "own_copy", c->has_own_copy);
    cJSON_AddBoolToObject(stamp, "lifted", c->is_lifted);
    cJSON_AddStringToObject(stamp, "arithmetic", arithmetic_in_words(memory));
    add_mark(stamp, &c->mark);
    add_reference(stamp, &c->reference);
    cJSON *const sources = c->source_count ? cJSON_AddObjectToObject(stamp, "sources") : NULL;
    for (size_t i = 0; i < c->source_count; i++)
        cJSON_AddStringToObject(sources, c->sources[i].path, c->sources[i].hash);
    return stamp;
}

bool store_keep(pool *memory, const char *folder, curve *c, error *e)
{
    SCOPED_POOL(scratch);
    const text csv = hashed_history(memory, &scratch, c);
    const char *const stamp = stamp_path(&scratch, folder, c->id);
    remove(stamp); /* so that it never vouches for another history than its own */
    remove(times_path(&scratch, folder, c->id));
    return write_file(history_path(&scratch, folder, c), &csv, e) &&
           (!c->restored || write_picture(picture_path(&scratch, folder, c->id), c->restored,
                                          c->scenario->system.a.csr.columns, e)) &&
           (c->is_unrepeatable || json_write(stamp, stamp_for(&scratch, c), e));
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

bool was_replaced(const char *folder, const cJSON *manifest, const cJSON *entry)
{
    SCOPED_POOL(memory);
    const char *const id = json_string(entry, "id", ""), *const hash =
                                                             json_string(entry, "sha256", NULL);
    const cJSON *const stamp = read_stamp(&memory, folder, id);
    if (!hash) /* a manifest without hashes is from other code than any stamp that is newer */
        return stamp && !strstr(json_string(stamp, "inputs", ""),
                                json_string(json_get(manifest, "environment"), "solver_code", ""));
    return !same(hash, json_string(stamp, "sha256", "")) &&
           !same(hash, hash_of_file(&memory, format(&memory, "%s/%s", folder,
                                                    history_file_of(&memory, entry))));
}
