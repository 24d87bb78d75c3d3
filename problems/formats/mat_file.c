/* MATLAB's MAT-files, through matio: the collection's Problem struct, or a plain variable. */
#include "problems/formats/formats.h"
#include "support/files.h"

#include <matio.h>
#include <string.h>
#include <zlib.h>

enum { HEADER_BYTES = 128, MAT_COMPRESSED = 15 };

bool is_mat_file(const text *bytes)
{
    if (bytes->length < HEADER_BYTES)
        return false;
    const char *const mark = bytes->data + HEADER_BYTES - 4;
    const bool little = memcmp(mark + 2, "IM", 2) == 0 && mark[0] == 0;
    return little || (memcmp(mark + 2, "MI", 2) == 0 && mark[1] == 0);
}

static bool inflates_whole(const unsigned char *bytes, uint32_t length, double *unpacked)
{
    unsigned char sink[1 << 16];
    z_stream stream = {.next_in = (unsigned char *)bytes, .avail_in = length};
    int status = inflateInit(&stream);
    while (status == Z_OK && stream.total_out <= MOST_FILE_BYTES) {
        stream.next_out = sink;
        stream.avail_out = sizeof sink;
        status = inflate(&stream, Z_NO_FLUSH);
    }
    *unpacked += (double)stream.total_out;
    inflateEnd(&stream);
    return status == Z_STREAM_END;
}

/* matio fills a variable that is cut off with zeros, and does not test zlib's checksum. */
static bool is_whole(const text *bytes, double *unpacked)
{
    const unsigned char *const b = (const unsigned char *)bytes->data;
    const bool little = b[HEADER_BYTES - 2] == 'I';
    if (b[HEADER_BYTES - (little ? 3 : 4)] != 1)
        return true; /* version 7.3 is HDF5, which checks its own length */
    for (size_t at = HEADER_BYTES; at < bytes->length;) {
        uint32_t tag[2] = {0};
        if (bytes->length - at < sizeof tag)
            return false;
        for (size_t i = 0; i < sizeof tag; i++)
            tag[i / 4] |= (uint32_t)b[at + i] << 8 * (little ? i % 4 : 3 - i % 4);
        at += sizeof tag;
        if (tag[1] > bytes->length - at ||
            (tag[0] == MAT_COMPRESSED && !inflates_whole(b + at, tag[1], unpacked)))
            return false;
        at += tag[1];
    }
    return true;
}

static double element(const void *data, enum matio_types type, size_t k)
{
    switch (type) {
    case MAT_T_SINGLE:
        return ((const float *)data)[k];
    case MAT_T_INT8:
        return ((const int8_t *)data)[k];
    case MAT_T_UINT8:
        return ((const uint8_t *)data)[k];
    case MAT_T_INT16:
        return ((const int16_t *)data)[k];
    case MAT_T_UINT16:
        return ((const uint16_t *)data)[k];
    case MAT_T_INT32:
        return ((const int32_t *)data)[k];
    case MAT_T_UINT32:
        return ((const uint32_t *)data)[k];
    case MAT_T_INT64:
        return (double)((const int64_t *)data)[k];
    case MAT_T_UINT64:
        return (double)((const uint64_t *)data)[k];
    default:
        return ((const double *)data)[k];
    }
}

static bool take_sparse(pool *memory, const matvar_t *v, triplets *t, error *e)
{
    const mat_sparse_t *const s = v->data;
    if (s->njc != v->dims[1] + 1 || s->jc[0] != 0 || s->jc[s->njc - 1] > s->nir ||
        s->jc[s->njc - 1] > s->ndata)
        return fail(e, BAD_INPUT, "the sparse structure is damaged");
    if (!triplets_reserve(memory, t, s->jc[s->njc - 1], e))
        return false;
    for (int64_t j = 0; j < t->columns; j++) {
        if (s->jc[j] > s->jc[j + 1] || s->jc[j + 1] > s->jc[s->njc - 1])
            return fail(e, BAD_INPUT, "the sparse structure is damaged");
        for (size_t k = s->jc[j]; k < s->jc[j + 1]; k++) {
            if (s->ir[k] >= t->rows)
                return fail(e, BAD_INPUT, "a row index is out of range");
            triplets_add(t, s->ir[k], j, v->isLogical ? 1 : element(s->data, v->data_type, k));
        }
    }
    return true;
}

static bool take_dense(pool *memory, const matvar_t *v, triplets *t, error *e)
{
    const size_t count = v->dims[0] * v->dims[1];
    if (!triplets_reserve(memory, t, (int64_t)count, e))
        return false;
    if (v->nbytes < count * Mat_SizeOf(v->data_type))
        return fail(e, BAD_INPUT, "the array is damaged");
    for (size_t k = 0; k < count; k++)
        if (element(v->data, v->data_type, k) != 0)
            triplets_add(t, (int64_t)k % t->rows, (int64_t)k / t->rows,
                         element(v->data, v->data_type, k));
    return true;
}

static bool is_numeric(const matvar_t *v)
{
    return v && v->rank == 2 && v->data && v->class_type >= MAT_C_SPARSE &&
           v->class_type <= MAT_C_UINT64;
}

typedef struct {
    const char *name;
    matvar_t *value;
} variable;

typedef struct {
    variable *all;
    size_t count;
} workspace;

static void release_variable(void *value)
{
    Mat_VarFree(value);
}

/* The numeric variables, and the numeric fields of structs as "struct.field". */
static workspace list_variables(pool *memory, mat_t *file)
{
    workspace w = {0};
    for (matvar_t *v; (v = Mat_VarReadNext(file));) {
        pool_adopt(memory, v, release_variable);
        const char *const name = v->name ? v->name : "";
        if (is_numeric(v))
            *APPEND(memory, w.all, w.count) = (variable){name, v};
        const bool is_struct = v->class_type == MAT_C_STRUCT && v->data && v->nbytes > 0;
        for (unsigned i = 0; is_struct && i < Mat_VarGetNumberOfFields(v); i++) {
            matvar_t *const field = Mat_VarGetStructFieldByIndex(v, i, 0);
            if (is_numeric(field))
                *APPEND(memory, w.all, w.count) = (variable){
                    format(memory, "%s.%s", name, Mat_VarGetStructFieldnames(v)[i]), field};
        }
    }
    return w;
}

static const variable *named(const workspace *w, const char *name)
{
    for (size_t i = 0; i < w->count; i++)
        if (same(w->all[i].name, name))
            return &w->all[i];
    return NULL;
}

/* The variable that fits the role by its shape, if just one does. */
static const variable *only_candidate(const workspace *w, bool wants_matrix)
{
    const variable *found = NULL;
    for (size_t i = 0; i < w->count; i++) {
        const size_t *const dims = w->all[i].value->dims;
        const bool fits = (dims[0] > 1) + (dims[1] > 1) == (wants_matrix ? 2 : 1);
        if (fits && found)
            return NULL;
        found = fits ? &w->all[i] : found;
    }
    return w->count == 1 ? w->all : found;
}

static const variable *choose(const workspace *w, selection wanted, error *e)
{
    const bool wants_matrix = wanted.role == THE_MATRIX;
    const variable *v = named(w, wanted.name    ? wanted.name
                                 : wants_matrix ? "Problem.A"
                                                : "Problem.b");
    if (!v && !wanted.name && wanted.role != A_VECTOR)
        v = named(w, wants_matrix ? "A" : "b");
    if (!v && !wanted.name && wanted.role != BUNDLED_RHS)
        v = only_candidate(w, wants_matrix);
    if (v)
        return v;
    if (wanted.role == BUNDLED_RHS) {
        (void)refuse(e, NO_BUNDLED_RHS);
        return NULL;
    }
    if (wanted.name)
        error_set(e, BAD_INPUT, "no numeric variable \"%s\"", wanted.name);
    else
        error_set(e, BAD_INPUT, "name the variable to read, with \"variable\" or %s",
                  wants_matrix ? "--variable" : "--rhs-variable");
    error_append(e, "; the file has%s", w->count ? "" : " none, or is damaged");
    for (size_t i = 0; i < w->count; i++)
        error_append(e, "%s %s", i ? "," : "", w->all[i].name);
    return NULL;
}

static void ignore_log(int level, const char *message)
{
    (void)level, (void)message;
}

static void ignore_writable_log(int level, char *message)
{
    ignore_log(level, message);
}

/* The message is const in some releases of matio, and not in others. */
static void silence_matio(void)
{
    typedef int (*takes_const)(const char *, void (*)(int, const char *));
    Mat_LogInitFunc("rsmar", _Generic(&Mat_LogInitFunc, takes_const
                                      : ignore_log, default
                                      : ignore_writable_log));
}

bool parse_mat_file(pool *memory, const text *bytes, selection wanted, triplets *t, error *e)
{
    double unpacked = (double)bytes->length;
    if (!is_whole(bytes, &unpacked))
        return fail(e, BAD_INPUT, "the MAT-file is cut off or damaged");
    if (!require_memory(unpacked, "unpacking it", e))
        return false;
    const char *const path = path_to_bytes(memory, bytes, e);
    if (!path)
        return false;
    silence_matio();
    mat_t *const file = Mat_Open(path, MAT_ACC_RDONLY);
    if (!file)
        return fail(e, BAD_INPUT, "the MAT-file is cut off or damaged");
    SCOPED_POOL(variables);
    const workspace w = list_variables(&variables, file);
    const variable *const v = choose(&w, wanted, e);
    bool taken = false;
    if (v) {
        *t = (triplets){.rows = (int64_t)v->value->dims[0], .columns = (int64_t)v->value->dims[1]};
        taken = v->value->isComplex ? refuse(e, "it is complex; rsmar takes real matrices only")
                : v->value->class_type == MAT_C_SPARSE ? take_sparse(memory, v->value, t, e)
                                                       : take_dense(memory, v->value, t, e);
        taken = taken || fail_at(e, "%s", v->name);
    }
    pool_free(&variables);
    Mat_Close(file);
    return taken;
}
