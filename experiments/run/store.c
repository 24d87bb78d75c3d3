#include "experiments/run/store.h"

#include "experiments/machine.h"
#include "support/files.h"

static const char stamp_format[] = "rsmar-stamp";
enum { STAMP_VERSION = 1 };

const char *history_path(pool *memory, const char *folder, const char *id)
{
    return format(memory, "%s/%s.csv", folder, id);
}

static const char *stamp_path(pool *memory, const char *folder, const curve *c)
{
    return format(memory, "%s/%s/.%s.stamp", folder, c->scenario->id, c->method->name);
}

static const char *inputs_of(pool *memory, const problem *p, const curve *c)
{
    text inputs = {memory};
    text_printf(&inputs, "%s %s %s ", curve_settings(c).hex, p->fingerprint.hex,
                solver_code_digest);
    for (metric m = 0; m < METRICS; m++)
        text_printf(&inputs, "%d", c->scenario->spec.wants[m]);
    return inputs.data;
}

bool store_recall(pool *memory, const char *folder, const problem *p, curve *c)
{
    SCOPED_POOL(scratch);
    error ignored;
    text csv = {&scratch};
    const cJSON *const stamp = json_read_document(&scratch, stamp_path(&scratch, folder, c),
                                                  stamp_format, STAMP_VERSION, &ignored);
    c->reused = same(json_string(stamp, "inputs", ""), inputs_of(&scratch, p, c)) &&
                read_file(history_path(&scratch, folder, c->id), SIZE_MAX, &csv, &ignored) &&
                same(json_string(stamp, "sha256", ""), digest_of(csv.data, csv.length).hex) &&
                history_parse(memory, &csv, &c->history, &ignored);
    c->stop = format(memory, "%s", json_string(stamp, "stop", ""));
    c->seconds = json_number(stamp, "seconds", 0);
    c->shared_basis = json_flag(stamp, "shared_basis");
    c->shared_cores = json_flag(stamp, "shared_cores");
    return c->reused;
}

bool store_keep(const char *folder, const problem *p, const curve *c, error *e)
{
    SCOPED_POOL(memory);
    const text csv = history_format(&memory, &c->history);
    cJSON *const stamp = json_document(&memory, stamp_format, STAMP_VERSION);
    cJSON_AddStringToObject(stamp, "inputs", inputs_of(&memory, p, c));
    cJSON_AddStringToObject(stamp, "sha256", digest_of(csv.data, csv.length).hex);
    cJSON_AddStringToObject(stamp, "stop", c->stop);
    cJSON_AddNumberToObject(stamp, "seconds", c->seconds);
    cJSON_AddBoolToObject(stamp, "shared_basis", c->shared_basis);
    cJSON_AddBoolToObject(stamp, "shared_cores", c->shared_cores);
    return write_file(history_path(&memory, folder, c->id), &csv, e) &&
           json_write(stamp_path(&memory, folder, c), stamp, e);
}
