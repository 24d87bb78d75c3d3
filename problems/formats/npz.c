/* A zip of NumPy arrays: variables, from numpy.savez; or one matrix, from scipy.sparse.save_npz. */
#include "problems/formats/npy.h"
#include "problems/formats/unpack.h"
#include "problems/formats/variables.h"

/* The first member's name follows its header of 30 bytes. */
static bool recognises(const text *bytes)
{
    const unsigned char *const b = (const unsigned char *)bytes->data;
    return has_mark(bytes, 0, "PK\3\4") && bytes->length > 30 &&
           has_mark(bytes, 26 + b[26] + 256 * (size_t)b[27], ".npy");
}

static const npy *part(const variable_list *list, const char *name)
{
    static const npy absent = {.other = "absent"};
    for (size_t i = 0; i < list->count; i++)
        if (same(list->all[i].name, name))
            return list->all[i].handle;
    return &absent;
}

/* An array of one dimension has "coords", or a row of zeros. */
static bool take_coordinates(const variable_list *list, const values *v, triplets *t, error *e)
{
    const array *const rows = &part(list, "row")->numbers.real;
    const array *const columns = &part(list, rows->bytes ? "col" : "coords")->numbers.real;
    if ((rows->bytes ? rows->count != v->real.count : t->rows != 1) ||
        columns->count != v->real.count)
        return fail(e, BAD_INPUT, "it is damaged: row, col and data differ in length");
    bool taken = reserve_for(list->memory, v, v->real.count, t, e);
    for (int64_t k = 0; taken && k < v->real.count; k++)
        taken = add_value(v, k, rows->bytes ? index_at(rows, k) : 0, index_at(columns, k), t, e);
    return taken;
}

/* The place of data[i, j, k] among its numbers, for 2 or 3 dimensions. */
static int64_t place_in(const npy *data, int64_t i, int64_t j, int64_t k)
{
    const int64_t depth = data->dimensions == 3 ? data->shape[2] : 1;
    return data->by_rows ? (i * data->shape[1] + j) * depth + k
                         : (k * data->shape[1] + j) * data->shape[0] + i;
}

/* data[d, j] is in column j of the diagonal offsets[d]. */
static bool take_diagonals(const variable_list *list, const npy *data, triplets *t, error *e)
{
    const array *const offsets = &part(list, "offsets")->numbers.real;
    if (data->dimensions != 2 || data->shape[0] != offsets->count)
        return fail(e, BAD_INPUT, "it is damaged: offsets and data do not agree");
    bool taken = reserve_for(list->memory, &data->numbers, data->numbers.real.count, t, e);
    for (int64_t d = 0; d < offsets->count; d++) {
        for (int64_t j = 0; taken && j < data->shape[1] && j < t->columns; j++) {
            const double row = (double)j - array_at(offsets, d);
            if (row >= 0 && row < (double)t->rows)
                taken = add_value(&data->numbers, place_in(data, d, j, 0), (int64_t)row, j, t, e);
        }
    }
    return taken;
}

/* Compressed rows of the blocks data[k]. */
static bool take_blocks(const variable_list *list, const npy *data, triplets *t, error *e)
{
    const int64_t height = data->shape[1];
    const int64_t width = data->shape[2];
    const array *const index = &part(list, "indices")->numbers.real;
    if (data->dimensions != 3 || height < 1 || width < 1 || data->shape[0] < index->count)
        return fail(e, BAD_INPUT, "it is damaged: indices and data do not agree");
    triplets blocks = {.rows = t->rows / height, .columns = t->columns / width};
    bool taken = take_compressed(list->memory, &part(list, "indptr")->numbers.real, index,
                                 &(values){*index}, true, &blocks, e) &&
                 reserve_for(list->memory, &data->numbers, data->numbers.real.count, t, e);
    for (int64_t k = 0; k < blocks.count; k++)
        for (int64_t i = 0; i < height; i++)
            for (int64_t j = 0; taken && j < width; j++)
                taken = add_value(&data->numbers, place_in(data, k, i, j),
                                  blocks.row[k] * height + i, blocks.column[k] * width + j, t, e);
    return taken;
}

static bool take_sparse(const variable_list *list, triplets *t, error *e)
{
    const array *const shape = &part(list, "shape")->numbers.real;
    const npy *const data = part(list, "data");
    const cursor code = part(list, "format")->data;
    char name[4] = "";
    for (size_t i = 0, length = 0; i < code.left && length < 3; i++) /* bytes, or UTF-32 */
        length += (name[length] = (char)code.at[i]) != 0;
    if (shape->count < 1 || shape->count > 2 || data->other)
        return refuse(e, "this is not a sparse matrix of numbers with one or two dimensions");
    *t = (triplets){.rows = shape->count == 2 ? index_at(shape, 0) : 1,
                    .columns = index_at(shape, shape->count - 1)};
    if (same(name, "csr") || same(name, "csc"))
        return take_compressed(list->memory, &part(list, "indptr")->numbers.real,
                               &part(list, "indices")->numbers.real, &data->numbers,
                               same(name, "csr"), t, e);
    return same(name, "coo")   ? take_coordinates(list, &data->numbers, t, e)
           : same(name, "dia") ? take_diagonals(list, data, t, e)
           : same(name, "bsr")
               ? take_blocks(list, data, t, e)
               : refuse(e, "the sparse format \"%s\" is not read; save A.tocsr()", name);
}

static bool load(pool *memory, const variable *v, triplets *t, error *e)
{
    const npy *const a = v->handle;
    return take_dense(memory, &a->numbers, a->by_rows, t, e);
}

static bool parse(pool *memory, text *bytes, selection wanted, triplets *t, error *e)
{
    variable_list list = {memory};
    listing members;
    if (!list_members(memory, bytes, true, &members, e))
        return false;
    for (size_t i = 0; i < members.count; i++) {
        const member_file *const file = &members.files[i];
        npy *const a = NEW(memory, npy, 1);
        variable v = {file->stem, .handle = a};
        if (!ends_with(file->name, ".npy"))
            continue;
        if (!npy_open((cursor){(unsigned char *)file->contents.data, file->contents.length}, a, e))
            return fail_at(e, "%s", file->name);
        v.other = npy_as_matrix(a, &v.rows, &v.columns);
        add_variable(&list, v);
    }
    if (!part(&list, "format")->data.at || !part(&list, "data")->data.at)
        return load_variable(&list, wanted, load, t, e);
    return wanted.role == BUNDLED_RHS ? refuse(e, NO_BUNDLED_RHS) : take_sparse(&list, t, e);
}

const file_format npz_format = {recognises, parse, true};
