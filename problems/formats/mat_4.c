/* MAT-files of version 4 (MathWorks, MAT-File Format). */
#include "problems/formats/variables.h"

enum { FULL, TEXT, SPARSE };

typedef struct {
    int64_t kind, rows, columns;
    number_type type;
    bool is_complex;
    const char *name;
} header;

/* The first word's decimal digits are the byte order, 0, the type of number and the kind. */
static bool take_header(cursor *c, header *h)
{
    static const number_type types[] = {{'f', 8}, {'f', 4}, {'i', 4}, {'i', 2}, {'u', 2}, {'u', 1}};
    array words;
    cursor name;
    c->is_big_endian = c->left > 3 && c->at[2] != 0;
    if (!take_array(c, (number_type){'i', 4}, 5, &words))
        return false;
    const int64_t code = index_at(&words, 0) - (c->is_big_endian ? 1000 : 0);
    if (code < 0 || code / 10 >= (int64_t)COUNT(types) || code % 10 > SPARSE ||
        (uint64_t)index_at(&words, 3) > 1 || !take_bytes(c, (uint64_t)index_at(&words, 4), &name) ||
        name.left < 2 || name.at[name.left - 1])
        return false;
    *h = (header){code % 10,        index_at(&words, 1), index_at(&words, 2),
                  types[code / 10], index_at(&words, 3), (const char *)name.at};
    return true;
}

static bool recognises(const text *bytes)
{
    return take_header(&(cursor){(unsigned char *)bytes->data, bytes->length}, &(header){0});
}

static bool take_variable(cursor *c, header *h, values *v)
{
    *v = (values){0};
    return take_header(c, h) &&
           take_array(c, h->type, checked_product(h->rows, h->columns), &v->real) &&
           (!h->is_complex || take_array(c, h->type, v->real.count, &v->imaginary)) &&
           (h->kind != SPARSE || (h->rows > 0 && (h->columns == 3 || h->columns == 4)));
}

/* A sparse matrix is a table of i, j and one or two parts of a value. Its last row is the size. */
static array column_of(const header *h, const values *v, int64_t column)
{
    array part = v->real;
    part.bytes = column < h->columns ? part.bytes + column * h->rows * part.stride : NULL;
    part.count = h->rows;
    return part;
}

static bool load(pool *memory, const variable *found, triplets *t, error *e)
{
    cursor c = found->bytes;
    header h = {0};
    values v;
    if (!take_variable(&c, &h, &v) || h.kind == FULL)
        return take_dense(memory, &v, false, t, e);
    const values entries = {column_of(&h, &v, 2), column_of(&h, &v, 3)};
    bool taken = reserve_for(memory, &entries, h.rows - 1, t, e);
    for (int64_t k = 0; taken && k < h.rows - 1; k++)
        taken = add_value(&entries, k, index_at(&v.real, k) - 1, index_at(&v.real, h.rows + k) - 1,
                          t, e);
    return taken;
}

static bool parse(pool *memory, text *bytes, selection wanted, triplets *t, error *e)
{
    variable_list list = {memory};
    for (cursor c = {(unsigned char *)bytes->data, bytes->length}; c.left > 0;) {
        const cursor start = c;
        header h;
        values v;
        if (!take_variable(&c, &h, &v))
            return fail(e, BAD_INPUT, "byte %zu: the MAT-file is cut off or damaged",
                        bytes->length - start.left + 1);
        start_anew(&list, h.name);
        add_variable(&list,
                     (variable){h.name, h.kind == SPARSE ? index_at(&v.real, h.rows - 1) : h.rows,
                                h.kind == SPARSE ? index_at(&v.real, 2 * h.rows - 1) : h.columns,
                                h.kind == TEXT ? "text" : NULL, start});
    }
    return load_variable(&list, wanted, load, t, e);
}

const file_format mat_4_format = {recognises, parse, true};
