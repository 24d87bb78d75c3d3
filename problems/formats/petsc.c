/* PETSc's binary files (the manual pages of MatLoad and VecLoad).
 *
 * They do not say how wide a scalar is, so it is the width with which the objects fill the file. */
#include "problems/formats/variables.h"

#include <inttypes.h>

enum { VEC = 1211214, MAT = 1211216, INDEX_SET = 1211218, DENSE_MATRIX = -1 };

typedef struct {
    number_type index, real;
    bool is_complex;
} build;

typedef struct {
    int64_t class, rows, columns;
    array lengths, indices; /* absent if it is dense */
    values numbers;
} object;

static bool starts_as_object(const text *bytes, int index_size)
{
    int64_t class = 0;
    return take_integer(&(cursor){(unsigned char *)bytes->data, bytes->length, true},
                        (number_type){'i', index_size}, &class) &&
           (class == VEC || class == MAT || class == INDEX_SET);
}

static bool recognises(const text *bytes)
{
    return starts_as_object(bytes, 4) || starts_as_object(bytes, 8);
}

static bool take_object(cursor *c, const build *b, object *o)
{
    array entries;
    *o = (object){.columns = 1};
    if (!take_integer(c, b->index, &o->class) || !take_integer(c, b->index, &o->rows))
        return false;
    if (o->class != VEC && o->class != MAT)
        return o->class == INDEX_SET && take_array(c, b->index, o->rows, &o->indices);
    if (o->class == MAT &&
        !(take_integer(c, b->index, &o->columns) && take_array(c, b->index, 1, &entries)))
        return false;
    const bool is_dense = o->class == VEC || array_at(&entries, 0) == DENSE_MATRIX;
    const int64_t count = is_dense ? checked_product(o->rows, o->columns) : index_at(&entries, 0);
    if ((!is_dense && !(take_array(c, b->index, o->rows, &o->lengths) &&
                        take_array(c, b->index, count, &o->indices))) ||
        !take_array(c, b->real, checked_product(count, b->is_complex ? 2 : 1), &o->numbers.real))
        return false;
    o->numbers = b->is_complex ? interleaved(o->numbers.real) : o->numbers;
    return true;
}

static bool load(pool *memory, const variable *v, triplets *t, error *e)
{
    const object *const o = v->handle;
    if (!o->lengths.bytes)
        return take_dense(memory, &o->numbers, true, t, e);
    if (!reserve_for(memory, &o->numbers, o->indices.count, t, e))
        return false;
    for (int64_t i = 0; i < o->rows; i++) {
        int64_t left = index_at(&o->lengths, i);
        if (left < 0 || left > o->indices.count - t->count)
            return fail(e, BAD_INPUT, "it is damaged: row %" PRId64 " has an impossible length", i);
        for (; left > 0; left--)
            if (!add_value(&o->numbers, t->count, i, index_at(&o->indices, t->count), t, e))
                return false;
    }
    return t->count == o->indices.count ||
           fail(e, BAD_INPUT, "it is damaged: its rows are too short");
}

/* The matrices are A, A2, A3 and so on, and the vectors b, b2, b3. */
static bool list_objects(const text *bytes, const build *b, variable_list *list)
{
    int counts[2] = {0};
    list->all = NULL;
    list->count = 0;
    for (cursor c = {(unsigned char *)bytes->data, bytes->length, true}; c.left > 0;) {
        object *const o = NEW(list->memory, object, 1);
        if (!take_object(&c, b, o))
            return false;
        if (o->class == INDEX_SET)
            continue;
        const int number = ++counts[o->class == VEC];
        add_variable(list, (variable){format(list->memory, "%s%.0d", o->class == VEC ? "b" : "A",
                                             number > 1 ? number : 0),
                                      o->rows, o->columns, .handle = o});
    }
    return true;
}

static bool parse(pool *memory, text *bytes, selection wanted, triplets *t, error *e)
{
    const number_type index = {'i', starts_as_object(bytes, 4) ? 4 : 8};
    const build builds[] = {{index, {'f', 8}}, {index, {'f', 8}, true}};
    variable_list list = {memory};
    for (size_t i = 0; i < COUNT(builds); i++)
        if (list_objects(bytes, &builds[i], &list))
            return load_variable(&list, wanted, load, t, e);
    return fail(e, BAD_INPUT,
                "the PETSc file is cut off or damaged, or is not in double precision");
}

const file_format petsc_format = {recognises, parse, true};
