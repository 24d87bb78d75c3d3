#include "support/files.h"

#include "support/digest.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static bool read_all(int file, size_t limit, text *contents, error *e)
{
    struct stat about;
    const size_t expected = fstat(file, &about) == 0 ? (size_t)about.st_size : 0;
    while (expected <= limit && contents->length <= limit) {
        if (contents->length + 1 >= contents->capacity) {
            const size_t extra = expected > contents->length ? expected + 1 : 65536;
            if (!require_memory((double)(contents->length + extra), "reading it", e))
                return false;
            text_reserve(contents, extra);
        }
        const ssize_t got = read(file, contents->data + contents->length,
                                 contents->capacity - contents->length - 1);
        if (got < 0)
            return fail(e, BAD_INPUT, "%s", strerror(errno));
        contents->length += (size_t)got;
        contents->data[contents->length] = '\0';
        if (got == 0)
            return true;
    }
    return refuse(e, "the file is larger than the limit of %s", bytes_in_words((double)limit).text);
}

bool read_file(const char *path, size_t limit, text *contents, error *e)
{
    const int file = open(path, O_RDONLY | O_CLOEXEC);
    if (file < 0)
        return fail(e, BAD_INPUT, "%s: %s", path, strerror(errno));
    const bool done = read_all(file, limit, contents, e);
    close(file);
    return done || fail_at(e, "%s", path);
}

bool read_standard_input(size_t limit, text *contents, error *e)
{
    static pool memory;
    static text kept = {&memory};
    if (!kept.data && !read_all(STDIN_FILENO, limit, &kept, e))
        return fail_at(e, "standard input");
    text_append(contents, kept.data, kept.length);
    return true;
}

bool read_text_file(const char *path, size_t limit, text *contents, error *e)
{
    return read_file(path, limit, contents, e) &&
           (text_decode(contents, e) || fail_at(e, "%s", path));
}

bool make_folders(const char *path, error *e)
{
    SCOPED_POOL(memory);
    char *const partial = format(&memory, "%s/", path);
    for (char *slash = strchr(partial + 1, '/'); slash; slash = strchr(slash + 1, '/')) {
        *slash = '\0';
        if (mkdir(partial, 0777) != 0 && errno != EEXIST)
            return fail(e, UNAVAILABLE, "%s: cannot make the folder: %s", partial, strerror(errno));
        *slash = '/';
    }
    return true;
}

static char *temporary_mark(pool *memory)
{
    char host[64] = "";
    gethostname(host, sizeof host - 1);
    return format(memory, ".partial-%s-", host);
}

char *temporary_suffix(pool *memory)
{
    return format(memory, "%s%ld", temporary_mark(memory), (long)getpid());
}

void remove_stale_temporaries(const char *folder)
{
    SCOPED_POOL(memory);
    const char *const mark = temporary_mark(&memory);
    DIR *const listing = opendir(folder);
    if (!listing)
        return;
    for (const struct dirent *entry; (entry = readdir(listing));) {
        const char *const found = strstr(entry->d_name, mark);
        const long owner = found ? strtol(found + strlen(mark), NULL, 10) : 0;
        if (owner > 0 && kill((pid_t)owner, 0) != 0 && errno == ESRCH)
            unlinkat(dirfd(listing), entry->d_name, 0);
    }
    closedir(listing);
}

static bool write_all(int file, const text *contents)
{
    for (size_t done = 0; done < contents->length;) {
        const ssize_t written = write(file, contents->data + done, contents->length - done);
        if (written < 0)
            return false;
        done += (size_t)written;
    }
    return true;
}

static bool write_and_close(const char *path, int flags, const text *contents)
{
    const int file = open(path, O_WRONLY | O_CLOEXEC | flags, 0666);
    if (file < 0)
        return false;
    const bool written = write_all(file, contents) && (fsync(file) == 0 || errno == EINVAL);
    return close(file) == 0 && written;
}

static bool is_link(const char *path)
{
    struct stat about;
    return lstat(path, &about) == 0 && S_ISLNK(about.st_mode);
}

bool write_file(const char *path, const text *contents, error *e)
{
    SCOPED_POOL(memory);
    struct stat about;
    if (stat(path, &about) == 0 && !S_ISREG(about.st_mode)) /* a rename would replace a device */
        return write_and_close(path, 0, contents) ||
               fail(e, UNAVAILABLE, "%s: cannot write: %s", path, strerror(errno));
    char *const target = realpath(path, NULL); /* and a link, which is written through instead */
    path = target && is_link(path) ? format(&memory, "%s", target) : path;
    free(target);
    const char *const folder = folder_of(&memory, path);
    if (!make_folders(folder, e))
        return false;
    remove_stale_temporaries(folder);
    const char *const temporary = format(&memory, "%s%s", path, temporary_suffix(&memory));
    if (write_and_close(temporary, O_CREAT | O_TRUNC | O_NOFOLLOW, contents) &&
        rename(temporary, path) == 0)
        return true;
    error_set(e, UNAVAILABLE, "%s: cannot write: %s", path, strerror(errno));
    unlink(temporary);
    return false;
}

static void remove_named_file(void *path)
{
    unlink(path);
}

char *path_to_bytes(pool *memory, const text *contents, error *e)
{
    const char *const folder = getenv("TMPDIR");
    char *const path = format(memory, "%s/rsmar-XXXXXX", folder && *folder ? folder : "/tmp");
    const int file = mkstemp(path);
    if (file >= 0)
        pool_adopt(memory, path, remove_named_file);
    const bool written = file >= 0 && write_all(file, contents);
    if (file >= 0 && close(file) == 0 && written)
        return path;
    error_set(e, UNAVAILABLE, "%s: cannot write: %s", path, strerror(errno));
    return NULL;
}

const char *hash_of_file(pool *memory, const char *path)
{
    SCOPED_POOL(scratch);
    text bytes = {&scratch};
    error ignored;
    struct stat about;
    return stat(path, &about) == 0 && S_ISREG(about.st_mode) &&
                   read_file(path, SIZE_MAX, &bytes, &ignored)
               ? format(memory, "%s", digest_of(bytes.data, bytes.length).hex)
               : "";
}

const char *absolute_path(pool *memory, const char *path)
{
    char *const resolved = realpath(path, NULL);
    return resolved ? pool_adopt(memory, resolved, free) : path;
}

bool copy_file(const char *from, const char *to, error *e)
{
    SCOPED_POOL(memory);
    text contents = {&memory};
    return read_file(from, SIZE_MAX, &contents, e) && write_file(to, &contents, e);
}

file_identity identity_of_file(const char *path)
{
    struct stat about;
    return stat(path, &about) == 0 && S_ISREG(about.st_mode)
               ? (file_identity){(uint64_t)about.st_dev, (uint64_t)about.st_ino}
               : (file_identity){0};
}

bool is_same_file(const char *input, const char *path)
{
    struct stat a;
    struct stat b;
    return (same(input, "-") ? fstat(STDIN_FILENO, &a) : stat(input, &a)) == 0 &&
           stat(path, &b) == 0 && S_ISREG(b.st_mode) && a.st_dev == b.st_dev &&
           a.st_ino == b.st_ino;
}

const char *keep_beside(pool *memory, const char *path, const char *word, error *e)
{
    const char *const dot = strchr(base_name(path) + 1, '.');
    const int stem = (int)(dot ? (size_t)(dot - path) : strlen(path));
    for (int number = 1;; number++) {
        const char *const name =
            format(memory, "%.*s.%s%.0d%s", stem, path, word, number > 1 ? number : 0, path + stem);
        if (link(absolute_path(memory, path), name) == 0)
            return name;
        if (!is_link(name) && !file_exists(name)) /* this file system has no links */
            return copy_file(path, name, e) ? name : NULL;
    }
}

bool file_exists(const char *path)
{
    return access(path, F_OK) == 0;
}

const char *base_name(const char *path)
{
    const char *const slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

char *folder_of(pool *memory, const char *path)
{
    const int length = (int)(base_name(path) - path);
    return length == 0 ? format(memory, ".") : format(memory, "%.*s", length - (length > 1), path);
}

char *path_beside(pool *memory, const char *file, const char *path)
{
    return format(memory, "%.*s%s", *path == '/' ? 0 : (int)(base_name(file) - file), file, path);
}
