/* Compressed files and archives, unpacked in memory: no member's name ever becomes a path. */
#ifndef PROBLEMS_UNPACK_H
#define PROBLEMS_UNPACK_H

#include "problems/formats/formats.h"

/* Replaces compressed or archived bytes by those of the wanted file, and *wanted by what is wanted
 * of that. *member is its name. */
bool unpack(text *bytes, selection *wanted, const char **member, error *e);

/* zlib or gzip data, with its checksum; or only until `enough` bytes have come out. */
bool inflate_bytes(const void *packed, size_t length, size_t enough, text *out, error *e);

typedef struct {
    const char *name, *stem;
    int position;
    text contents; /* if asked for */
} member_file;

typedef struct {
    member_file *files;
    size_t count;
} listing;

/* Without folders, and without the copies that macOS adds. */
bool list_members(pool *memory, const text *bytes, bool extracts, listing *l, error *e);
/* NULL on failure. */
const member_file *choose_member(const listing *l, selection *wanted, error *e);

#endif
