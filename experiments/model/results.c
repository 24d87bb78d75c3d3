#include "experiments/model/results.h"

#include "support/files.h"

#include <stdio.h>
#include <string.h>

static const char stamp_format[] = "rsmar-stamp", times_format[] = "rsmar-times",
                  drawn_format[] = "rsmar-drawn", skip_format[] = "rsmar-skipped";
enum { VERSION = 1 };

const char *stamp_path(pool *memory, const char *folder, const char *id)
{
    return format(memory, "%s/%s/.%s.stamp", folder, folder_of(memory, id), base_name(id));
}

bool stamp_write(const char *folder, const char *id, const stamp *s, error *e)
{
    SCOPED_POOL(memory);
    cJSON *const document = json_document(&memory, stamp_format, VERSION);
    cJSON_AddStringToObject(document, "inputs", s->inputs);
    outcome_write(document, &s->outcome);
    cJSON *const sources = cJSON_AddObjectToObject(document, "sources");
    for (size_t i = 0; i < s->sources.count; i++)
        cJSON_AddStringToObject(sources, s->sources.files[i].key, s->sources.files[i].value);
    return json_write(stamp_path(&memory, folder, id), document, e);
}

bool stamp_read(pool *memory, const char *folder, const char *id, stamp *s)
{
    error ignored;
    const cJSON *const document =
        json_read_document(memory, stamp_path(memory, folder, id), stamp_format, VERSION, &ignored);
    *s = (stamp){json_string(document, "inputs", ""), outcome_read(memory, document)};
    const cJSON *source = NULL;
    cJSON_ArrayForEach (source, json_get(document, "sources"))
        *APPEND(memory, s->sources.files, s->sources.count) =
            (text_pair){source->string ? source->string : "", source->valuestring};
    return document;
}

bool was_replaced(const char *folder, const manifest *m, const curve_record *c)
{
    SCOPED_POOL(memory);
    stamp s;
    const bool has_stamp = stamp_read(&memory, folder, c->id, &s);
    if (!c->outcome.sha256) /* a manifest without hashes is from other code than any newer stamp */
        return has_stamp && !strstr(s.inputs, m->solver_code);
    return !same(c->outcome.sha256, s.outcome.sha256) &&
           !same(c->outcome.sha256, hash_of_file(&memory, format(&memory, "%s/%s", folder,
                                                                 history_file_of(&memory, c))));
}

const char *times_path(pool *memory, const char *folder, const char *id)
{
    return format(memory, "%s/%s.times.json", folder, id);
}

static void add_times(cJSON *document, const char *key, const time_list *times)
{
    if (times->count > 0)
        cJSON_AddItemToObject(document, key,
                              cJSON_CreateDoubleArray(times->seconds, (int)times->count));
}

bool times_write(const char *folder, const char *id, const curve_times *times, error *e)
{
    SCOPED_POOL(memory);
    cJSON *const document = json_document(&memory, times_format, VERSION);
    add_times(document, "seconds", &times->rows);
    add_times(document, "totals", &times->totals);
    if (times->machine)
        cJSON_AddStringToObject(document, "machine", times->machine);
    return json_write(times_path(&memory, folder, id), document, e);
}

static time_list times_under(pool *memory, const cJSON *document, const char *key)
{
    time_list times = {0};
    const cJSON *time = NULL;
    cJSON_ArrayForEach (time, json_get(document, key))
        *APPEND(memory, times.seconds, times.count) = time->valuedouble;
    return times;
}

bool times_read(pool *memory, const char *folder, const char *id, curve_times *times, error *e)
{
    const cJSON *const document =
        json_read_document(memory, times_path(memory, folder, id), times_format, VERSION, e);
    *times = (curve_times){times_under(memory, document, "seconds"),
                           times_under(memory, document, "totals"),
                           json_string(document, "machine", NULL)};
    return times->rows.count > 0 ||
           fail(e, BAD_INPUT, "%s has not been timed; use `rsmar run`", id);
}

const char *picture_path(pool *memory, const char *folder, const char *id)
{
    return format(memory, "%s/%s.restored.txt", folder, id);
}

const char *given_picture_path(pool *memory, const char *folder, const char *case_id, bool is_true)
{
    return format(memory, "%s/%s/%s.txt", folder, case_id, is_true ? "true" : "blurred");
}

static const char *drawn_path(pool *memory, const char *folder)
{
    return format(memory, "%s/.drawn.json", folder);
}

bool drawn_write(const char *folder, const manifest *m, bool shades_range, error *e)
{
    SCOPED_POOL(memory);
    cJSON *const drawn = json_document(&memory, drawn_format, VERSION);
    cJSON_AddStringToObject(drawn, "histories", manifest_hash(&memory, m));
    cJSON_AddBoolToObject(drawn, "shades_range", shades_range);
    return json_write(drawn_path(&memory, folder), drawn, e);
}

/* A manifest that does not give its config's hash is from a release that kept no such record. */
bool are_figures_current(const char *folder, const manifest *m, bool *shades_range)
{
    SCOPED_POOL(memory);
    error ignored;
    const cJSON *const drawn =
        json_read_document(&memory, drawn_path(&memory, folder), drawn_format, VERSION, &ignored);
    *shades_range = json_flag(drawn, "shades_range");
    return !m->config_sha256 ||
           same(json_string(drawn, "histories", ""), manifest_hash(&memory, m));
}

static const field skip_fields[] = {
    {"title", FIELD_TEXT, offsetof(skip_note, title)},
    {"section", FIELD_TEXT, offsetof(skip_note, section)},
    {"config_path", FIELD_OPTIONAL_TEXT, offsetof(skip_note, config_path)},
    {"unfinished", FIELD_FLAG, offsetof(skip_note, is_unfinished)},
    {"reason", FIELD_TEXT, offsetof(skip_note, reason)},
    {NULL}};

static const char *skip_path(pool *memory, const char *folder)
{
    return format(memory, "%s/skipped.json", folder);
}

bool skip_write(const char *folder, const config *c, bool is_unfinished, const char *reason,
                error *e)
{
    SCOPED_POOL(memory);
    cJSON *const document = json_document(&memory, skip_format, VERSION);
    record_write(
        document, skip_fields,
        &(skip_note){c->title, c->section, absolute_path(&memory, c->path), reason, is_unfinished});
    return json_write(skip_path(&memory, folder), document, e);
}

void skip_clear(const char *folder)
{
    SCOPED_POOL(memory);
    remove(skip_path(&memory, folder));
}

const skip_note *skip_read(pool *memory, const char *folder, error *e)
{
    const cJSON *const document =
        json_read_document(memory, skip_path(memory, folder), skip_format, VERSION, e);
    skip_note *const note = NEW(memory, skip_note, 1);
    record_read(document, skip_fields, note);
    return document ? note : NULL;
}
