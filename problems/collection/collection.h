/* The SuiteSparse Matrix Collection (Davis and Hu 2011), through a cache. */
#ifndef PROBLEMS_COLLECTION_H
#define PROBLEMS_COLLECTION_H

#include "problems/matrix.h"
#include "support/text.h"

typedef struct {
    const char *mirror, *cache;
    bool offline; /* use only the cache, or a mirror that is a folder */
} collection;

typedef struct {
    const char *name; /* GROUP/NAME */
    const char *kind;
    int64_t rows, columns, nonzeros;
    bool is_real, is_symmetric;
} index_entry;

typedef struct {
    index_entry *entries;
    size_t count;
} collection_index;

/* From RSMAR_MIRROR and RSMAR_CACHE. */
collection collection_open(pool *memory, bool offline);

/* Whether this could be NAME or GROUP/NAME. Such a name is safe in a path and in a URL. */
bool is_collection_name(const char *name);

/* Reads a matrix, downloading it if the cache has no sound copy. *path is the cached file. */
bool collection_read(pool *memory, const collection *c, const char *name, matrix *a,
                     const char **path, error *e);

bool index_read(pool *memory, const collection *c, collection_index *index, error *e);
bool index_parse(pool *memory, text *contents, collection_index *index, error *e);
/* The entry for NAME or GROUP/NAME. The error lists the candidates. */
const index_entry *index_find(const collection_index *index, const char *name, error *e);

typedef enum { DOWNLOADED, NOT_THERE, DOWNLOAD_FAILED } download_outcome;

/* Fetches mirror/resource, and tries again after a failure that may pass. */
download_outcome download(const collection *c, const char *resource, text *bytes, error *e);

#endif
