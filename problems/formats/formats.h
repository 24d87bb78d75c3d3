/* Matrices and vectors in files, recognised by their content. A path of "-" is standard input. */
#ifndef PROBLEMS_FORMATS_H
#define PROBLEMS_FORMATS_H

#include "problems/formats/layout.h"
#include "problems/triplets.h"
#include "support/text.h"

/* Of a file, and of what an archive unpacks to. */
#define MOST_FILE_BYTES ((size_t)64000000000)

#define NO_BUNDLED_RHS "no right-hand side comes with this matrix"

/* Which part of a file to read. All but the role is optional. */
typedef struct {
    enum { THE_MATRIX, A_VECTOR, BUNDLED_RHS } role;
    const char *name;  /* of a variable, or the stem of an archive's member */
    int64_t column;    /* of vectors, from 1 */
    int64_t length;    /* of vectors */
    const char *usual; /* the name that such vectors go by, if not b */
    file_layout layout;
} selection;

bool read_matrix(pool *memory, const char *path, selection wanted, matrix *a, error *e);
/* The same from bytes, which it may overwrite. Errors do not name the file. */
bool parse_matrix(pool *memory, text *bytes, selection wanted, matrix *a, error *e);
/* Without unpacking or assembly. */
bool parse_entries(pool *memory, text *bytes, selection wanted, triplets *t, error *e);

/* Dense vectors, one after another. A complex entry is two numbers. */
typedef struct {
    int64_t length, count;
    double *value;
    bool is_complex;
} vectors;

static inline double *vector_at(const vectors *v, int64_t index)
{
    return v->value + index * v->length * (v->is_complex ? 2 : 1);
}

/* Of wanted.length, as the rows of a matrix. The file may hold them either way round. */
bool read_sparse_vectors(pool *memory, const char *path, selection wanted, matrix *rows, error *e);
bool read_vectors(pool *memory, const char *path, selection wanted, vectors *v, error *e);
/* One real vector. NULL on failure. */
double *read_vector(pool *memory, const char *path, selection wanted, int64_t length, error *e);
bool rows_as_vectors(pool *memory, const matrix *rows, vectors *v, error *e);
void make_complex(pool *memory, vectors *v);

/* Numbers read back exactly from each format. A path of "-" is standard output. */
typedef struct output_format output_format;
/* `name` may be NULL, for Matrix Market; a path that ends like another format then gets a hint. */
const output_format *find_output_format(const char *name, const char *path, error *e);
/* `name` is the variable's. The formats that have room for the comment keep it. */
typedef struct {
    const char *path;
    const output_format *format;
    const char *name, *comment;
    bool stays_sparse; /* for a real matrix: in Matrix Market however full, and in a MAT-file too */
    bool is_unconverged; /* every format then keeps the comment, or at least NOT_CONVERGED */
} destination;
#define NOT_CONVERGED "NOT CONVERGED"
bool write_vectors(const destination *to, const vectors *v, error *e);
/* As columns, and sparse if the format can be and that saves room. */
bool write_sparse_vectors(const destination *to, const matrix *rows, error *e);

#endif
