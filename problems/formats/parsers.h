/* The parts of parse_matrix. Those for text take it decoded, and cut it up. */
#ifndef PROBLEMS_PARSERS_H
#define PROBLEMS_PARSERS_H

#include "problems/formats/formats.h"

#include <string.h>

typedef struct {
    bool (*recognises)(const text *bytes);
    bool (*parse)(pool *memory, text *bytes, selection wanted, triplets *t, error *e);
    bool holds_several; /* a right-hand side may come with the matrix */
} file_format;

extern const file_format mat_4_format, mat_5_format, mat_hdf5_format, npy_format, npz_format,
    petsc_format, matrix_market_format, octave_text_format, rutherford_boeing_format, table_format;

/* False, with advice, if the bytes are of a format that is known and not read. */
bool check_is_read(const text *bytes, error *e);

static inline bool has_mark(const text *bytes, size_t offset, const char *mark)
{
    return bytes->length >= offset + strlen(mark) &&
           memcmp(bytes->data + offset, mark, strlen(mark)) == 0;
}

#endif
