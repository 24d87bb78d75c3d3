/* The cache holds files as the collection serves them. Each is verified whenever it is read. */
#include "problems/collection/collection.h"

#include "problems/formats/formats.h"
#include "support/files.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static const char default_mirror[] = "https://sparse.tamu.edu";
static const char cache_layout[] = "v1";

static const struct {
    const char *folder, *extension;
} forms[] = {{"MM", "tar.gz"}, {"RB", "tar.gz"}, {"mat", "mat"}};

static const char *setting(const char *name)
{
    const char *const value = getenv(name);
    return value && *value ? value : NULL;
}

/* A folder becomes a file:// URL. In a URL, only what cannot stand there is escaped. */
static const char *mirror_url(pool *memory, const char *mirror)
{
    const bool is_url = strstr(mirror, "://");
    text url = {memory};
    text_add(&url, is_url ? "" : "file://");
    if (!is_url && *mirror != '/')
        mirror = format(memory, "%s/%s", (char *)pool_adopt(memory, getcwd(NULL, 0), free), mirror);
    for (const unsigned char *c = (const unsigned char *)mirror; *c; c++)
        text_printf(
            &url, (is_url ? isgraph(*c) : isalnum(*c) || strchr("/._-", *c)) ? "%c" : "%%%02X", *c);
    if (ends_with(url.data, "/"))
        url.data[url.length - 1] = '\0';
    return url.data;
}

collection collection_open(pool *memory, bool offline)
{
    const char *root = setting("RSMAR_CACHE");
    if (!root && setting("XDG_CACHE_HOME"))
        root = format(memory, "%s/rsmar", setting("XDG_CACHE_HOME"));
    if (!root)
        root = format(memory, "%s/.cache/rsmar", setting("HOME") ? setting("HOME") : ".");
    const char *const mirror = setting("RSMAR_MIRROR");
    return (collection){mirror ? mirror_url(memory, mirror) : default_mirror,
                        format(memory, "%s/%s", root, cache_layout), offline};
}

bool is_collection_name(const char *name)
{
    for (int part = 0; part < 2 && isalnum((unsigned char)*name); part++) {
        while (isalnum((unsigned char)*name) || (*name && strchr("_.-", *name)))
            name++;
        if (*name++ != '/')
            return !name[-1];
    }
    return false;
}

/* A matrix that rsmar cannot take, or has no memory for, is not a damaged one. */
static bool is_damage(const error *e)
{
    return e->status == BAD_INPUT && !e->unsupported;
}

static selection selection_for(const char *name, const char *path)
{
    return (selection){THE_MATRIX, ends_with(path, ".mat") ? NULL : base_name(name)};
}

/* Returns NOT_THERE if the cache has no sound copy. */
static download_outcome read_cached(pool *memory, const collection *c, const char *name, matrix *a,
                                    const char **path, error *e)
{
    for (size_t i = 1; i < COUNT(forms); i++) {
        *path = format(memory, "%s/%s.%s", c->cache, name, forms[i].extension);
        if (!file_exists(*path))
            continue;
        if (read_matrix(memory, *path, selection_for(name, *path), a, e))
            return DOWNLOADED;
        if (!is_damage(e))
            return DOWNLOAD_FAILED;
        warn("%s; downloading it again", e->message);
    }
    return NOT_THERE;
}

static bool verify_and_store(pool *memory, const char *name, const text *bytes, matrix *a,
                             const char *path, error *e)
{
    SCOPED_POOL(scratch);
    text copy = {&scratch};
    text_append(&copy, bytes->data, bytes->length);
    if (parse_matrix(memory, &copy, selection_for(name, path), a, e))
        return write_file(path, bytes, e);
    if (is_damage(e)) {
        e->status = UNAVAILABLE;
        e->missing = true;
        error_set_place(e, "the download is not the matrix");
    }
    return false;
}

static download_outcome read_remote(pool *memory, const collection *c, const char *name, matrix *a,
                                    const char **path, error *e)
{
    SCOPED_POOL(scratch);
    text bytes = {&scratch};
    for (size_t i = 0; i < COUNT(forms); i++) {
        error cause;
        const char *const resource =
            format(&scratch, "%s/%s.%s", forms[i].folder, name, forms[i].extension);
        const download_outcome outcome = download(c, resource, &bytes, &cause);
        *path = format(memory, "%s/%s.%s", c->cache, name, forms[i].extension);
        if (outcome == DOWNLOADED)
            return verify_and_store(memory, name, &bytes, a, *path, e) ? DOWNLOADED
                                                                       : DOWNLOAD_FAILED;
        cause.missing = true;
        if (i == 0 || outcome == DOWNLOAD_FAILED)
            *e = cause;
        if (outcome == DOWNLOAD_FAILED)
            return outcome;
    }
    return NOT_THERE;
}

static download_outcome read_full_name(pool *memory, const collection *c, const char *name,
                                       matrix *a, const char **path, error *e)
{
    download_outcome outcome = read_cached(memory, c, name, a, path, e);
    if (outcome == NOT_THERE)
        outcome = read_remote(memory, c, name, a, path, e);
    if (outcome == DOWNLOADED)
        return outcome;
    error_set_place(e, "%s", name);
    if (e->missing)
        error_append(e, ". To supply it by hand, save %s/MM/%s.tar.gz as %s/%s.tar.gz",
                     default_mirror, name, c->cache, name);
    return outcome;
}

bool collection_read(pool *memory, const collection *c, const char *name, matrix *a,
                     const char **path, error *e)
{
    if (!is_collection_name(name))
        return fail(e, BAD_INPUT, "\"%s\" is not a name of the form GROUP/NAME", name);
    const bool has_group = strchr(name, '/');
    const download_outcome outcome =
        has_group ? read_full_name(memory, c, name, a, path, e) : NOT_THERE;
    if (outcome != NOT_THERE)
        return outcome == DOWNLOADED;
    SCOPED_POOL(scratch);
    collection_index index;
    error ignored;
    if (!index_read(&scratch, c, &index, has_group ? &ignored : e))
        return false;
    const index_entry *const entry = index_find(&index, name, e);
    return entry && !same(entry->name, name) &&
           read_full_name(memory, c, entry->name, a, path, e) == DOWNLOADED;
}
