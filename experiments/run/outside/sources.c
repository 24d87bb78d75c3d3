/* The files on which the result of a function or a program depends. */
#include "experiments/run/outside/code.h"
#include "support/files.h"
#include "support/platform.h"

#include <dirent.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <time.h>

/* A new function in a folder may hide one that Octave has called so far. */
static const char *hash_of_functions(pool *memory, const char *folder)
{
    text names = {memory};
    struct dirent **entries = NULL;
    const int count = scandir(folder, &entries, NULL, alphasort);
    text_add(&names, "");
    for (int i = 0; i < count; i++) {
        if (ends_with(entries[i]->d_name, ".m") || same(entries[i]->d_name, "private"))
            text_printf(&names, "%s/", entries[i]->d_name);
        free(entries[i]);
    }
    free(entries);
    return count < 0 ? "" : short_hash(memory, digest_of(names.data, names.length));
}

/* Its content, and where its links lead. */
static const char *state_of_source(pool *memory, const char *path)
{
    return format(memory, "%s%s %s", hash_of_file(memory, path), hash_of_functions(memory, path),
                  absolute_path(memory, path));
}

bool are_sources_unchanged(const dependencies *d)
{
    SCOPED_POOL(memory);
    for (size_t i = 0; i < d->count; i++)
        if (!same(d->files[i].value, state_of_source(&memory, d->files[i].key)))
            return false;
    return true;
}

void add_source(pool *memory, const code_call *call, const char *path, dependencies *d)
{
    const char *const folder = absolute_path(memory, folder_of(memory, call->config->path));
    APPEND(memory, d->files, d->count)->key =
        *path == '/' ? format(memory, "%s", path) : format(memory, "%s/%s", folder, path);
}

double time_of_day(void)
{
    struct timespec now;
    clock_gettime(CLOCK_REALTIME, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

/* A file system's clock lags by a tick, which on some is two seconds. */
static bool is_later(const struct stat *about, double moment)
{
    const double tick = about->st_ctim.tv_nsec == 0 ? 2 : 0.004;
    return (double)about->st_ctim.tv_sec + 1e-9 * (double)about->st_ctim.tv_nsec + tick >= moment;
}

/* The file, or a link on the way to it. */
static bool has_changed_since(const char *path, double moment)
{
    SCOPED_POOL(memory);
    struct stat about;
    if (stat(path, &about) == 0 && S_ISREG(about.st_mode) && is_later(&about, moment))
        return true;
    for (; strlen(path) > 1; path = folder_of(&memory, path))
        if (lstat(path, &about) == 0 && S_ISLNK(about.st_mode) && is_later(&about, moment))
            return true;
    return false;
}

void seal_sources(pool *memory, dependencies *d, double started)
{
    for (text_pair *source = d->files; source < d->files + d->count; source++) {
        source->value = state_of_source(memory, source->key);
        d->is_unrepeatable |= has_changed_since(source->key, started);
    }
}
