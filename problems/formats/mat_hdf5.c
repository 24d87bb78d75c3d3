/* MAT-files of version 7.3, through matio. Its sizes, classes and types must agree to be believed.
 */
#include "problems/formats/apart.h"
#include "problems/formats/variables.h"
#include "support/platform.h"

#include <matio.h>
#include <unistd.h>

enum { MARK_AT = 124 };

static bool recognises(const text *bytes)
{
    return bytes->length >= MARK_AT + 4 && (memcmp(bytes->data + MARK_AT, "\0\2IM", 4) == 0 ||
                                            memcmp(bytes->data + MARK_AT, "\2\0MI", 4) == 0);
}

static const struct {
    enum matio_classes class;
    enum matio_types code;
    number_type type;
} types[] = {{MAT_C_DOUBLE, MAT_T_DOUBLE, {'f', 8}}, {MAT_C_SINGLE, MAT_T_SINGLE, {'f', 4}},
             {MAT_C_INT8, MAT_T_INT8, {'i', 1}},     {MAT_C_UINT8, MAT_T_UINT8, {'u', 1}},
             {MAT_C_INT16, MAT_T_INT16, {'i', 2}},   {MAT_C_UINT16, MAT_T_UINT16, {'u', 2}},
             {MAT_C_INT32, MAT_T_INT32, {'i', 4}},   {MAT_C_UINT32, MAT_T_UINT32, {'u', 4}},
             {MAT_C_INT64, MAT_T_INT64, {'i', 8}},   {MAT_C_UINT64, MAT_T_UINT64, {'u', 8}}};

static array in_memory(const void *data, number_type type, size_t count)
{
    return (array){data, data ? (int64_t)count : 0, type, HOST_IS_BIG_ENDIAN, type.size};
}

static bool load(pool *memory, const variable *found, triplets *t, error *e)
{
    const matvar_t *const v = found->handle;
    const mat_sparse_t *const s = v->class_type == MAT_C_SPARSE ? v->data : NULL;
    size_t i = 0;
    if (s && s->ndata == 0 && s->nir == 0) { /* matio then gives it no size */
        const array start = in_memory(s->jc, (number_type){'u', 4}, s->njc);
        return take_compressed(memory, &start, &(array){0}, &(values){0}, false, t, e);
    }
    while (i < COUNT(types) && types[i].code != v->data_type)
        i++;
    if (i == COUNT(types) || (s ? v->nbytes < sizeof *s : types[i].class != v->class_type))
        return fail(e, BAD_INPUT, "it is damaged: its class and its data do not agree");
    const size_t count = s ? s->ndata : v->nbytes / (size_t)types[i].type.size;
    const void *const data = s ? s->data : v->data;
    const mat_complex_split_t *const parts = v->isComplex ? data : NULL;
    const values numbers = {in_memory(parts ? parts->Re : data, types[i].type, count),
                            in_memory(parts ? parts->Im : NULL, types[i].type, count)};
    if (!s)
        return take_dense(memory, &numbers, false, t, e);
    const array start = in_memory(s->jc, (number_type){'u', 4}, s->njc);
    const array index = in_memory(s->ir, (number_type){'u', 4}, s->nir);
    return take_compressed(memory, &start, &index, &numbers, false, t, e);
}

static void list_variable(variable_list *list, const char *name, const matvar_t *v)
{
    const bool is_numeric = v && v->rank == 2 && v->dims && v->data &&
                            v->class_type >= MAT_C_SPARSE && v->class_type <= MAT_C_UINT64;
    add_variable(list, is_numeric
                           ? (variable){name, (int64_t)v->dims[0], (int64_t)v->dims[1], .handle = v}
                           : (variable){name, .other = "not a matrix of numbers"});
}

static void release_variable(void *value)
{
    Mat_VarFree(value);
}

static void release_file(void *file)
{
    Mat_Close(file);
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

static bool parse_here(pool *memory, const char *path, selection wanted, triplets *t, error *e)
{
    variable_list list = {memory};
    silence_matio();
    mat_t *const file = Mat_Open(path, MAT_ACC_RDONLY);
    unlink(path); /* now, so that no signal can leave it behind */
    if (!file)
        return fail(e, BAD_INPUT, "the MAT-file is cut off or damaged");
    pool_adopt(memory, file, release_file);
    for (matvar_t *v; (v = Mat_VarReadNext(file));) {
        pool_adopt(memory, v, release_variable);
        const char *const name = v->name ? v->name : "";
        const bool is_struct = v->class_type == MAT_C_STRUCT && v->data && v->nbytes > 0;
        if (!is_struct && *name != '#')
            list_variable(&list, name, v);
        for (unsigned i = 0; is_struct && *name != '#' && i < Mat_VarGetNumberOfFields(v); i++)
            list_variable(&list, format(memory, "%s.%s", name, Mat_VarGetStructFieldnames(v)[i]),
                          Mat_VarGetStructFieldByIndex(v, i, 0));
    }
    if (list.count == 0)
        return fail(e, BAD_INPUT, "matio can read nothing in this MAT-file; save it with -v7");
    return load_variable(&list, wanted, load, t, e);
}

/* HDF5 trusts the addresses in a file. */
static bool parse(pool *memory, text *bytes, selection wanted, triplets *t, error *e)
{
    return parse_apart(parse_here, memory, bytes, wanted, t, e);
}

const file_format mat_hdf5_format = {recognises, parse, true};
