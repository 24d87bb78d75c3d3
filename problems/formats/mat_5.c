/* MAT-files of version 5, which -v6 and -v7 write (MathWorks, MAT-File Format).
 *
 * matio fills in data that is missing and trusts classes that contradict their data, so every tag
 * would have to be checked first; that check is this whole reader. */
#include "problems/formats/unpack.h"
#include "problems/formats/variables.h"

enum { HEADER_BYTES = 128, PEEK_BYTES = 1024, DEEPEST = 4 };
enum { MATRIX = 14, COMPRESSED = 15 };
enum { CELL = 1, STRUCT, OBJECT, CHARACTERS, SPARSE, LAST_NUMERIC = 15, FUNCTION, OPAQUE };
enum { IS_COMPLEX = 0x800, IS_LOGICAL = 0x200 };

static const number_type word = {'u', 4};

typedef struct {
    int64_t type;
    cursor data;
} element;

static bool recognises(const text *bytes)
{
    return bytes->length >= HEADER_BYTES &&
           (memcmp(bytes->data + HEADER_BYTES - 4, "\0\1IM", 4) == 0 ||
            memcmp(bytes->data + HEADER_BYTES - 4, "\1\0MI", 4) == 0);
}

/* `may_be_cut` takes what there is of the data. */
static bool take_element(cursor *c, element *found, bool may_be_cut)
{
    int64_t size = 0;
    cursor padding;
    if (!take_integer(c, word, &found->type))
        return false;
    const bool is_small = found->type >> 16;
    if (is_small)
        size = found->type >> 16;
    else if (!take_integer(c, word, &size))
        return false;
    found->type &= 0xFFFF;
    size = may_be_cut && (uint64_t)size > c->left ? (int64_t)c->left : size;
    if ((is_small && size > 4) || !take_bytes(c, (uint64_t)size, &found->data))
        return false;
    const uint64_t gap =
        found->type == COMPRESSED ? 0 : (uint64_t)(is_small ? 4 - size : -size & 7);
    return take_bytes(c, gap < c->left ? gap : c->left, &padding);
}

static bool take_numbers(cursor *c, array *a)
{
    static const number_type types[] = {
        [1] = {'i', 1}, {'u', 1},       {'i', 2},        {'u', 2}, {'i', 4},       {'u', 4},
        {'f', 4},       [9] = {'f', 8}, [12] = {'i', 8}, {'u', 8}, [16] = {'u', 1}};
    element part;
    if (!take_element(c, &part, false) || part.type >= (int64_t)COUNT(types) ||
        !types[part.type].size)
        return false;
    return take_array(&part.data, types[part.type], (int64_t)part.data.left / types[part.type].size,
                      a);
}

typedef struct {
    int64_t flags, class;
    array shape, name;
    cursor body;
} matrix_header;

static bool read_header(cursor c, matrix_header *h)
{
    array flags;
    *h = (matrix_header){0};
    if (!take_numbers(&c, &flags) || flags.count < 1)
        return false;
    h->flags = index_at(&flags, 0);
    h->class = h->flags & 0xFF;
    if ((h->class != OPAQUE && (!take_numbers(&c, &h->shape) || h->shape.count < 2)) ||
        !take_numbers(&c, &h->name))
        return false;
    h->body = c;
    return true;
}

/* With `peeks`, a compressed one is unpacked only as far as its header. */
static bool open_matrix(pool *memory, cursor c, bool peeks, matrix_header *h, error *e)
{
    element found;
    text unpacked = {memory};
    bool is_whole = take_element(&c, &found, false);
    if (is_whole && found.type == COMPRESSED) {
        if (!inflate_bytes(found.data.at, found.data.left, peeks ? PEEK_BYTES : SIZE_MAX, &unpacked,
                           e))
            return false;
        c = (cursor){(unsigned char *)unpacked.data, unpacked.length, c.is_big_endian};
        is_whole = take_element(&c, &found, peeks);
    }
    *h = (matrix_header){0};
    return (is_whole && found.type == MATRIX &&
            (found.data.left == 0 || read_header(found.data, h))) ||
           fail(e, BAD_INPUT, "the MAT-file is cut off or damaged");
}

/* Octave gives a logical sparse matrix the class of its values, so its three parts must tell. */
static bool is_sparse(const matrix_header *h)
{
    cursor rest = h->body;
    array first;
    return h->class == SPARSE || ((h->flags & (IS_LOGICAL | IS_COMPLEX)) == IS_LOGICAL &&
                                  take_numbers(&rest, &first) && rest.left > 0);
}

static bool load(pool *memory, const variable *v, triplets *t, error *e)
{
    matrix_header h;
    array index;
    array start;
    values numbers = {0};
    if (!open_matrix(memory, v->bytes, false, &h, e))
        return false;
    const bool has_indices = is_sparse(&h);
    if ((has_indices && !(take_numbers(&h.body, &index) && take_numbers(&h.body, &start))) ||
        !take_numbers(&h.body, &numbers.real) ||
        (h.flags & IS_COMPLEX && !take_numbers(&h.body, &numbers.imaginary)))
        return fail(e, BAD_INPUT, "it is cut off or damaged");
    if (!has_indices)
        return take_dense(memory, &numbers, false, t, e);
    if (h.flags & IS_LOGICAL) /* MATLAB tags its bytes as doubles, and all are true */
        numbers.real = (array){(const unsigned char *)"\1", index.count, {'u', 1}};
    return take_compressed(memory, &start, &index, &numbers, false, t, e);
}

static const char *kind_of(const matrix_header *h)
{
    static const char *const kinds[] = {"empty",
                                        [CELL] = "a cell array",
                                        [STRUCT] = "a struct array",
                                        [OBJECT] = "an object",
                                        [CHARACTERS] = "text",
                                        [FUNCTION] = "a function handle"};
    if (h->class < SPARSE || h->class > LAST_NUMERIC)
        return h->class < (int64_t)COUNT(kinds) ? kinds[h->class] : "an object";
    for (int64_t i = 2; i < h->shape.count; i++)
        if (index_at(&h->shape, i) != 1)
            return "an array of more than two dimensions";
    return index_at(&h->shape, 0) > 0 && index_at(&h->shape, 1) > 0 ? NULL : "empty";
}

static bool list_matrix(variable_list *list, cursor *c, const char *name, int depth, error *e);

/* Those of its first element, as "struct.field". */
static bool list_fields(variable_list *list, cursor body, const char *name, int depth, error *e)
{
    array width;
    array names;
    if (!take_numbers(&body, &width) || width.count != 1 || !take_numbers(&body, &names))
        return fail(e, BAD_INPUT, "%.64s: the struct is damaged", name);
    const int64_t step = index_at(&width, 0);
    for (int64_t at = 0; step > 0 && at + step <= names.count && body.left > 0; at += step)
        if (!list_matrix(list, &body,
                         format(list->memory, "%s.%.*s", name, (int)(step < 64 ? step : 64),
                                names.bytes + at),
                         depth + 1, e))
            return false;
    return true;
}

/* A variable with no name holds the data of objects, which is no matrix. */
static bool list_matrix(variable_list *list, cursor *c, const char *name, int depth, error *e)
{
    const cursor start = *c;
    matrix_header h;
    if (!open_matrix(list->memory, start, true, &h, e) || !take_element(c, &(element){0}, false))
        return false;
    name = name ? name
                : format(list->memory, "%.*s", (int)(h.name.count < 64 ? h.name.count : 64),
                         h.name.bytes ? (const char *)h.name.bytes : "");
    if (*name && depth == 0)
        start_anew(list, name);
    if (*name && h.class == STRUCT && depth < DEEPEST)
        return open_matrix(list->memory, start, false, &h, e) &&
               list_fields(list, h.body, name, depth, e);
    const char *const other = kind_of(&h);
    if (*name)
        add_variable(list, (variable){name, other ? 0 : index_at(&h.shape, 0),
                                      other ? 0 : index_at(&h.shape, 1), other, start});
    return true;
}

static bool parse(pool *memory, text *bytes, selection wanted, triplets *t, error *e)
{
    variable_list list = {memory};
    cursor c = {(unsigned char *)bytes->data + HEADER_BYTES, bytes->length - HEADER_BYTES,
                bytes->data[HEADER_BYTES - 1] == 'I'};
    while (c.left > 0)
        if (!list_matrix(&list, &c, NULL, 0, e))
            return false;
    return load_variable(&list, wanted, load, t, e);
}

const file_format mat_5_format = {recognises, parse, true};
