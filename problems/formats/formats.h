/* Matrices and vectors in files, recognised by their content. */
#ifndef PROBLEMS_FORMATS_H
#define PROBLEMS_FORMATS_H

#include "problems/triplets.h"
#include "support/text.h"

/* Of a file, and of what an archive unpacks to. */
#define MOST_FILE_BYTES ((size_t)64000000000)

#define NO_BUNDLED_RHS "no right-hand side comes with this matrix"

/* Which part of a file to read. */
typedef struct {
    enum { THE_MATRIX, A_VECTOR, BUNDLED_RHS } role;
    const char *name; /* optional: a MAT-file's variable, or the stem of an archive's member */
    int64_t column;   /* of a vector, from 1; 0 if there must be only one */
} selection;

bool read_matrix(pool *memory, const char *path, selection wanted, matrix *a, error *e);
/* The same from bytes, which it may overwrite. Errors do not name the file. */
bool parse_matrix(pool *memory, text *bytes, selection wanted, matrix *a, error *e);
/* NULL on failure. */
double *read_vector(pool *memory, const char *path, selection wanted, int64_t length, error *e);

/* Vectors of this length, as the rows of *vectors. The file may hold them either way round. */
bool read_vectors(pool *memory, const char *path, selection wanted, int64_t length, matrix *vectors,
                  error *e);

/* A Matrix Market array whose numbers read back exactly. */
bool write_vector(const char *path, const double *x, int64_t length, const char *comment, error *e);

/* The parts of parse_matrix. Those for text take it decoded, and cut it up. */

/* Replaces compressed or archived bytes by those of the wanted file; *member is its name. */
bool unpack(text *bytes, selection wanted, const char **member, error *e);
bool is_matrix_market(const char *contents);
bool parse_matrix_market(pool *memory, text *contents, triplets *t, error *e);
bool is_rutherford_boeing(const char *contents);
bool parse_rutherford_boeing(pool *memory, text *contents, triplets *t, error *e);
bool is_mat_file(const text *bytes);
bool parse_mat_file(pool *memory, const text *bytes, selection wanted, triplets *t, error *e);
bool parse_table(pool *memory, text *contents, triplets *t, error *e);

#endif
