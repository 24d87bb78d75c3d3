/* Compressed files and archives, unpacked in memory: no member's name ever becomes a path. */
#include "problems/formats/formats.h"
#include "support/files.h"

#include <archive.h>
#include <archive_entry.h>
#include <string.h>
#include <zlib.h>

enum { CHUNK = 1 << 20, MOST_LAYERS = 4, MOST_MEMBERS = 10000, MOST_EXPANSION = 200 };

/* Matrices seldom compress by 20 to 1, so a file far beyond that is refused early. */
static bool make_room(text *out, size_t packed, error *e)
{
    const size_t by_ratio = 256000000 + MOST_EXPANSION * packed;
    const size_t limit = by_ratio < MOST_FILE_BYTES ? by_ratio : MOST_FILE_BYTES;
    if (out->length > limit)
        return refuse(e, "it unpacks to more than the limit of %s for its size; unpack it yourself",
                      bytes_in_words((double)limit).text);
    if (out->length + CHUNK >= out->capacity &&
        !require_memory(1.5 * (double)out->length + CHUNK, "unpacking it", e))
        return false;
    text_reserve(out, CHUNK);
    return true;
}

static bool has_mark(const text *bytes, size_t offset, const char *mark)
{
    return bytes->length >= offset + strlen(mark) &&
           memcmp(bytes->data + offset, mark, strlen(mark)) == 0;
}

static void replace(text *bytes, text *unpacked)
{
    pool_resize(bytes->memory, bytes->data, 1);
    *text_reserve(unpacked, 0) = '\0';
    *bytes = *unpacked;
}

/* Through zlib, since libarchive does not test gzip's checksum. */
static bool gunzip(text *bytes, error *e)
{
    text out = {bytes->memory};
    z_stream stream = {.next_in = (unsigned char *)bytes->data};
    int status = inflateInit2(&stream, MAX_WBITS + 16);
    bool has_room = true;
    while (status == Z_OK && (has_room = make_room(&out, bytes->length, e))) {
        const size_t left = bytes->length - (size_t)((char *)stream.next_in - bytes->data);
        stream.avail_in = left < CHUNK ? (unsigned)left : CHUNK;
        stream.next_out = (unsigned char *)out.data + out.length;
        stream.avail_out = CHUNK;
        status = inflate(&stream, Z_NO_FLUSH);
        out.length += CHUNK - stream.avail_out;
        if (status == Z_STREAM_END &&
            has_mark(bytes, (size_t)((char *)stream.next_in - bytes->data), "\x1F\x8B"))
            status = inflateReset(&stream);
    }
    inflateEnd(&stream);
    if (status != Z_STREAM_END)
        return has_room && fail(e, BAD_INPUT, "the gzip data is %s",
                                status == Z_BUF_ERROR ? "cut off" : "damaged");
    replace(bytes, &out);
    return true;
}

static void release(void *archive)
{
    archive_read_free(archive);
}

static bool is_container(const text *bytes)
{
    return has_mark(bytes, 257, "ustar") || has_mark(bytes, 0, "PK\3\4");
}

static bool is_compressed(const text *bytes)
{
    return has_mark(bytes, 4, "1AY&SY") ||
           has_mark(bytes, 0,
                    "\xFD"
                    "7zXZ") ||
           has_mark(bytes, 0, "\x28\xB5\x2F\xFD");
}

static struct archive *open_archive(pool *memory, const text *bytes)
{
    struct archive *const archive = pool_adopt(memory, archive_read_new(), release);
    if (is_container(bytes)) {
        archive_read_support_format_tar(archive);
        archive_read_support_format_zip(archive);
    } else {
        archive_read_support_filter_bzip2(archive);
        archive_read_support_filter_xz(archive);
        archive_read_support_filter_zstd(archive);
        archive_read_support_format_raw(archive);
    }
    archive_read_open_memory(archive, bytes->data, bytes->length);
    return archive;
}

static bool damaged(struct archive *archive, error *e)
{
    const char *const cause = archive_error_string(archive);
    return fail(e, BAD_INPUT, "the archive is cut off or damaged (%s)",
                cause ? cause : "no cause given");
}

typedef struct {
    const char *name, *stem;
    int position;
} member_file;

typedef struct {
    member_file *files;
    size_t count;
} listing;

/* Lists the members that may hold numbers, without the copies that macOS adds. */
static bool list_members(const text *bytes, listing *l, error *e)
{
    SCOPED_POOL(scratch);
    struct archive *const archive = open_archive(&scratch, bytes);
    struct archive_entry *entry = NULL;
    for (int position = 0; position < MOST_MEMBERS; position++) {
        const int status = archive_read_next_header(archive, &entry);
        if (status == ARCHIVE_EOF)
            return true;
        if (status < ARCHIVE_WARN || status == ARCHIVE_RETRY)
            return damaged(archive, e);
        const char *const path = archive_entry_pathname(entry);
        const char *const name = base_name(path ? path : "unnamed");
        const char *const dot = strchrnul(name, '.');
        if (archive_entry_filetype(entry) == AE_IFREG && dot != name)
            *APPEND(bytes->memory, l->files, l->count) =
                (member_file){format(bytes->memory, "%s", name),
                              format(bytes->memory, "%.*s",
                                     (int)((*dot ? strrchr(name, '.') : dot) - name), name),
                              position};
    }
    return refuse(e, "the archive has more than %d members", MOST_MEMBERS);
}

static bool is_note(const member_file *file)
{
    return ends_with(file->name, ".txt") || starts_with(file->name, "README");
}

/* In the collection NAME is the matrix, and all other files are NAME_something. */
static const member_file *main_member(const listing *l)
{
    const member_file *shortest = l->count == 1 ? l->files : NULL;
    for (size_t i = 0; i < l->count; i++)
        if (!is_note(&l->files[i]) &&
            (!shortest || strlen(l->files[i].stem) < strlen(shortest->stem)))
            shortest = &l->files[i];
    for (size_t i = 0; shortest && i < l->count; i++) {
        const member_file *const other = &l->files[i];
        if (other != shortest && !is_note(other) &&
            (!starts_with(other->stem, shortest->stem) ||
             other->stem[strlen(shortest->stem)] != '_'))
            return NULL;
    }
    return shortest;
}

static const member_file *choose(pool *memory, const listing *l, selection wanted, error *e)
{
    const member_file *const main = main_member(l);
    const char *stem = wanted.name ? wanted.name : main ? main->stem : NULL;
    if (stem && wanted.role == BUNDLED_RHS)
        stem = format(memory, "%s_b", stem);
    if (l->count == 1 && ends_with(l->files->name, ".mat"))
        return l->files;
    const bool is_ambiguous = wanted.role == A_VECTOR && !wanted.name && l->count > 1;
    for (size_t i = 0; i < l->count && !is_ambiguous; i++)
        if (same(l->files[i].stem, stem) && (l->count == 1 || !is_note(&l->files[i])))
            return &l->files[i];
    if (wanted.role == BUNDLED_RHS) {
        (void)refuse(e, NO_BUNDLED_RHS);
        return NULL;
    }
    error_set(e, BAD_INPUT,
              "cannot tell which member to read; name one with \"variable\" or --variable. The "
              "archive has%s",
              l->count ? "" : " no files");
    for (size_t i = 0; i < l->count; i++)
        error_append(e, "%s %s", i ? "," : "", l->files[i].stem);
    return NULL;
}

static bool extract(text *bytes, int position, error *e)
{
    SCOPED_POOL(scratch);
    struct archive *const archive = open_archive(&scratch, bytes);
    struct archive_entry *entry = NULL;
    for (int i = 0; i <= position; i++)
        if (archive_read_next_header(archive, &entry) < ARCHIVE_WARN)
            return damaged(archive, e);
    text out = {bytes->memory};
    for (la_ssize_t got = 1; got > 0; out.length += (size_t)got) {
        if (!make_room(&out, bytes->length, e))
            return false;
        if ((got = archive_read_data(archive, out.data + out.length, CHUNK)) < 0)
            return damaged(archive, e);
    }
    pool_free(&scratch);
    replace(bytes, &out);
    return true;
}

static bool extract_member(text *bytes, selection wanted, const char **member, error *e)
{
    listing l = {0};
    const member_file *const file =
        list_members(bytes, &l, e) ? choose(bytes->memory, &l, wanted, e) : NULL;
    if (!file)
        return false;
    *member = file->name;
    return extract(bytes, file->position, e);
}

bool unpack(text *bytes, selection wanted, const char **member, error *e)
{
    for (int layer = 0; layer <= MOST_LAYERS; layer++) {
        const bool is_gzip = has_mark(bytes, 0, "\x1F\x8B");
        if (!is_gzip && !is_compressed(bytes) && !is_container(bytes))
            return true;
        if (!(is_gzip               ? gunzip(bytes, e)
              : is_container(bytes) ? extract_member(bytes, wanted, member, e)
                                    : extract(bytes, 0, e)))
            return false;
    }
    return refuse(e, "it is packed more than %d times over", MOST_LAYERS);
}
