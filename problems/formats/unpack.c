#include "problems/formats/unpack.h"

#include "problems/formats/parsers.h"
#include "support/files.h"

#include <archive.h>
#include <archive_entry.h>
#include <string.h>
#include <zlib.h>

enum { CHUNK = 1 << 20, MOST_LAYERS = 4, MOST_MEMBERS = 10000, MOST_EXPANSION = 200 };

/* Matrices seldom compress by 20 to 1, so a file far beyond that is refused early. */
static bool make_room(text *out, size_t step, size_t packed, error *e)
{
    const size_t by_ratio = 256000000 + MOST_EXPANSION * packed;
    const size_t limit = by_ratio < MOST_FILE_BYTES ? by_ratio : MOST_FILE_BYTES;
    if (out->length > limit)
        return refuse(e, "it unpacks to more than the limit of %s for its size; unpack it yourself",
                      bytes_in_words((double)limit).text);
    if (out->length >= CHUNK && out->length + step >= out->capacity &&
        !require_memory(1.5 * (double)out->length + CHUNK, "unpacking it", e))
        return false;
    text_reserve(out, step);
    return true;
}

static void replace(text *bytes, text *unpacked)
{
    pool_resize(bytes->memory, bytes->data, 1);
    *text_reserve(unpacked, 0) = '\0';
    *bytes = *unpacked;
}

/* Through zlib, since libarchive does not test gzip's checksum. */
bool inflate_bytes(const void *packed, size_t length, size_t enough, text *out, error *e)
{
    const unsigned char *const end = (const unsigned char *)packed + length;
    const unsigned step = enough < CHUNK ? (unsigned)enough : CHUNK;
    z_stream stream = {.next_in = (unsigned char *)packed};
    int status = inflateInit2(&stream, MAX_WBITS + 32);
    bool has_room = true;
    while (status == Z_OK && out->length < enough && (has_room = make_room(out, step, length, e))) {
        stream.avail_in = end - stream.next_in < CHUNK ? (unsigned)(end - stream.next_in) : CHUNK;
        stream.next_out = (unsigned char *)out->data + out->length;
        stream.avail_out = step;
        status = inflate(&stream, Z_NO_FLUSH);
        out->length += step - stream.avail_out;
        if (status == Z_STREAM_END && end - stream.next_in >= 2 &&
            memcmp(stream.next_in, "\x1F\x8B", 2) == 0)
            status = inflateReset(&stream);
    }
    inflateEnd(&stream);
    return has_room && (status == Z_STREAM_END || status == Z_OK ||
                        fail(e, BAD_INPUT, "the compressed data is %s",
                             status == Z_BUF_ERROR ? "cut off" : "damaged"));
}

static bool gunzip(text *bytes, error *e)
{
    text out = {bytes->memory};
    if (!inflate_bytes(bytes->data, bytes->length, SIZE_MAX, &out, e))
        return false;
    replace(bytes, &out);
    return true;
}

static void release(void *archive)
{
    archive_read_free(archive);
}

static bool is_container(const text *bytes)
{
    return has_mark(bytes, 257, "ustar") ||
           (has_mark(bytes, 0, "PK\3\4") && !npz_format.recognises(bytes));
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
    if (is_container(bytes) || npz_format.recognises(bytes)) {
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

static bool read_member(struct archive *archive, size_t packed, text *out, error *e)
{
    enum { STEP = 1 << 16 };
    for (la_ssize_t got = 1; got > 0; out->length += (size_t)got) {
        if (!make_room(out, STEP, packed, e))
            return false;
        if ((got = archive_read_data(archive, out->data + out->length, STEP)) < 0)
            return damaged(archive, e);
    }
    return true;
}

bool list_members(pool *memory, const text *bytes, bool extracts, listing *l, error *e)
{
    SCOPED_POOL(scratch);
    struct archive *const archive = open_archive(&scratch, bytes);
    struct archive_entry *entry = NULL;
    *l = (listing){0};
    for (int position = 0; position < MOST_MEMBERS; position++) {
        const int status = archive_read_next_header(archive, &entry);
        if (status == ARCHIVE_EOF)
            return true;
        if (status < ARCHIVE_WARN || status == ARCHIVE_RETRY)
            return damaged(archive, e);
        const char *const path = archive_entry_pathname(entry);
        const char *const name = base_name(path ? path : "unnamed");
        const char *const dot = strrchr(name, '.');
        if (archive_entry_filetype(entry) != AE_IFREG || !*name || *name == '.')
            continue;
        member_file *const file = APPEND(memory, l->files, l->count);
        *file = (member_file){
            format(memory, "%s", name),
            format(memory, "%.*s", (int)(dot ? (size_t)(dot - name) : strlen(name)), name),
            position,
            {memory}};
        if (extracts && !read_member(archive, bytes->length, &file->contents, e))
            return false;
    }
    return refuse(e, "the archive has more than %d members", MOST_MEMBERS);
}

static bool extract(text *bytes, int position, error *e)
{
    SCOPED_POOL(scratch);
    struct archive *const archive = open_archive(&scratch, bytes);
    struct archive_entry *entry = NULL;
    text out = {bytes->memory};
    for (int i = 0; i <= position; i++)
        if (archive_read_next_header(archive, &entry) < ARCHIVE_WARN)
            return damaged(archive, e);
    if (!read_member(archive, bytes->length, &out, e))
        return false;
    pool_free(&scratch);
    replace(bytes, &out);
    return true;
}

static bool extract_member(text *bytes, selection *wanted, const char **member, error *e)
{
    listing l;
    const member_file *const file =
        check_is_read(bytes, e) && list_members(bytes->memory, bytes, false, &l, e)
            ? choose_member(&l, wanted, e)
            : NULL;
    if (!file)
        return false;
    *member = file->name;
    return extract(bytes, file->position, e);
}

bool unpack(text *bytes, selection *wanted, const char **member, error *e)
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
