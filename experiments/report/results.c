#include "experiments/report/results.h"

#include "support/files.h"

#include <dirent.h>
#include <stdlib.h>
#include <string.h>

/* A part that is missing is no fault. */
static const void *note_fault(pool *memory, result *r, const char *file, const void *part,
                              const error *e)
{
    if (!part && file_exists(format(memory, "%s/%s", r->folder, file)))
        r->fault = copy_of(memory, e->message);
    return part;
}

static int by_title(const void *first, const void *second)
{
    const result *const a = first, *const b = second;
    return same(a->section, b->section) ? natural_order(a->title, b->title)
                                        : natural_order(a->section, b->section);
}

/* Results may have been moved together with their config, so the config is also looked for under
 * the folder that holds them, by ever shorter tails of its old path. */
static const char *find_config(pool *memory, const char *out, const char *path)
{
    for (const char *tail = path; !file_exists(path) && (tail = strchr(tail, '/'));)
        if (file_exists(format(memory, "%s/../%s", out, ++tail)))
            return format(memory, "%s/../%s", out, tail);
    return file_exists(path) ? path : NULL;
}

static void read_result(pool *memory, const char *out, result *r)
{
    r->folder = format(memory, "%s/%s", out, r->name);
    error e;
    r->manifest = note_fault(memory, r, "run.json", manifest_read(memory, r->folder, &e), &e);
    r->verdicts = note_fault(memory, r, "check.json", verdicts_read(memory, r->folder, &e), &e);
    r->skip = note_fault(memory, r, "skipped.json", skip_read(memory, r->folder, &e), &e);
    r->title = r->manifest ? r->manifest->title : r->skip ? r->skip->title : r->name;
    r->section = r->manifest ? r->manifest->section : r->skip ? r->skip->section : "";
    r->is_superseded = r->manifest && r->verdicts && !verdicts_fit(r->verdicts, r->manifest);
    r->has_figures = r->manifest && !r->is_superseded &&
                     are_figures_current(r->folder, r->manifest, &r->shades_range);
    const char *const path = r->skip && r->skip->config_path ? r->skip->config_path
                             : r->manifest                   ? r->manifest->config_path
                                                             : NULL;
    const char *const found = path ? find_config(memory, out, path) : NULL;
    const char *const hash = r->manifest ? r->manifest->config_sha256 : NULL;
    if (path && !found)
        r->config_state = CONFIG_GONE;
    else if (found && hash && !same(hash, hash_of_file(memory, found)))
        r->config_state = CONFIG_CHANGED;
}

result *find_results(pool *memory, const char *out, size_t *count)
{
    result *results = NULL;
    struct dirent **entries = NULL;
    const int found = scandir(out, &entries, NULL, alphasort);
    for (int i = 0; i < found; i++) {
        result r = {.name = format(memory, "%s", entries[i]->d_name),
                    .anchor = format(memory, "result-%d", i)};
        free(entries[i]);
        if (*r.name == '.')
            continue;
        read_result(memory, out, &r);
        if (r.manifest || r.verdicts || r.skip || r.fault)
            *APPEND(memory, results, *count) = r;
    }
    free(entries);
    if (results)
        qsort(results, *count, sizeof *results, by_title);
    return results;
}
