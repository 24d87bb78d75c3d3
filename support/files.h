/* Whole files, written so that a reader sees the old one or the new one and nothing between. */
#ifndef SUPPORT_FILES_H
#define SUPPORT_FILES_H

#include "support/text.h"

/* Appends the file to `contents`. Errors name the path. */
bool read_file(const char *path, size_t limit, text *contents, error *e);
/* Every call gets all of it, since A and b may both come from there. */
bool read_standard_input(size_t limit, text *contents, error *e);
/* The same as read_file, and then text_decode. */
bool read_text_file(const char *path, size_t limit, text *contents, error *e);

/* Makes the folders above it too. */
bool write_file(const char *path, const text *contents, error *e);
bool make_folders(const char *path, error *e);
/* What to add to a path for a name that no other process uses. */
char *temporary_suffix(pool *memory);
/* Removes what killed processes of this host left in the folder. */
void remove_stale_temporaries(const char *folder);
/* A path to the bytes, for libraries that read only files. It lasts as long as the pool. */
char *path_to_bytes(pool *memory, const text *contents, error *e);

/* Its SHA-256, or "" if it cannot be read. */
const char *hash_of_file(pool *memory, const char *path);
/* With every link followed; or the path as it is, if it leads nowhere. */
const char *absolute_path(pool *memory, const char *path);
bool copy_file(const char *from, const char *to, error *e);
/* The same for every path that leads to one regular file, and all zero for any other path. */
typedef struct {
    uint64_t device, number;
} file_identity;
file_identity identity_of_file(const char *path);
/* Whether both lead to one regular file. The first may be "-", for standard input. */
bool is_same_file(const char *input, const char *path);
/* Keeps the file as STEM.WORD.EXTENSION too, or with a number after WORD if that name is taken.
 * Returns the name, or NULL. */
const char *keep_beside(pool *memory, const char *path, const char *word, error *e);
bool file_exists(const char *path);
char *folder_of(pool *memory, const char *path);
const char *base_name(const char *path);
/* `path` as seen from the folder of `file`. */
char *path_beside(pool *memory, const char *file, const char *path);

#endif
