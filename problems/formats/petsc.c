/* PETSc's binary files (the manual pages of MatLoad and VecLoad).
 *
 * They do not say how wide a scalar is, so it is the width with which the objects fill the file.
 * That leaves two pairs of builds, which only the numbers themselves can tell apart. */
#include "problems/formats/variables.h"

#include <inttypes.h>
#include <math.h>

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

/* What the numbers of a file look like when they are read in double precision. */
typedef struct {
    int64_t float_pairs, other_pairs; /* numbers whose second half would be a float, or not */
    int64_t small_or_large;           /* beyond 2^7, either way */
    int64_t near_two, not_near_two;
    int64_t absurd; /* beyond 2^200, either way */
} looks;

static bool is_beyond(double value, double bound)
{
    return value != 0 && !(fabs(value) < bound && fabs(value) > 1 / bound);
}

static void look_at(const values *v, looks *l)
{
    array halves = v->real;
    double previous = 0;
    halves.type.size = 4;
    for (int64_t k = 0; k < v->real.count; k++) {
        const double value = array_at(&v->real, k);
        const double first = array_at(&halves, k);
        const double second =
            array_at(&(array){halves.bytes + 4, halves.count, halves.type, true, halves.stride}, k);
        const bool is_pair = !is_beyond(second / (first != 0 ? first : 1), 0x1p20);
        l->float_pairs += second != 0 && is_pair && fabs(second) != fabs(previous);
        l->other_pairs += second != 0 && !is_pair;
        previous = second != 0 ? second : previous;
        l->small_or_large += is_beyond(value, 0x1p7);
        l->not_near_two += is_beyond(value / 2, 1.4);
        l->near_two += value != 0 && !is_beyond(value / 2, 1.4);
        l->absurd += is_beyond(value, 0x1p200) ||
                     (v->imaginary.bytes && is_beyond(array_at(&v->imaginary, k), 0x1p200));
    }
}

/* A double has the width of a complex number in single precision, whose second float is like the
 * first in size. A complex double has that of a quadruple, whose first half reads as a double near
 * 2, and whose second half as zero or an absurdity. Returns whether the file is of that other
 * build.
 */
static bool is_in_other_precision(const variable_list *list, bool is_complex,
                                  const file_layout *said)
{
    enum { CONVINCING = 8 };
    looks l = {0};
    for (size_t i = 0; i < list->count; i++)
        look_at(&((const object *)list->all[i].handle)->numbers, &l);
    const bool may_be = is_complex ? l.absurd > 0 || (l.near_two > 0 && l.not_near_two == 0)
                                   : l.other_pairs == 0 && l.float_pairs + l.small_or_large > 0;
    const bool is = may_be && (is_complex ? l.near_two >= l.not_near_two
                                          : l.float_pairs >= CONVINCING || l.absurd > 0);
    const char *const other = is_complex ? "quadruple" : "single";
    if (may_be)
        tell(said, is ? "double" : other,
             "a PETSc file does not give its precision, which was taken to be %s",
             is ? other : "double");
    return is;
}

static bool parse(pool *memory, text *bytes, selection wanted, triplets *t, error *e)
{
    const number_type index = {'i', starts_as_object(bytes, 4) ? 4 : 8};
    const build builds[] = {{index, {'f', 8}},  {index, {'f', 8}, true},
                            {index, {'f', 4}},  {index, {'f', 4}, true},
                            {index, {'q', 16}}, {index, {'q', 16}, true}};
    const int said = wanted.layout.real_bytes;
    variable_list list = {memory};
    for (const build *b = builds; b < builds + COUNT(builds); b++)
        if ((!said || said == b->real.size) && list_objects(bytes, b, &list) &&
            (said || b->real.size != 8 ||
             !is_in_other_precision(&list, b->is_complex, &wanted.layout)))
            return load_variable(&list, wanted, load, t, e);
    return fail(e, BAD_INPUT, "the PETSc file is cut off or damaged%s",
                said ? ", or is not in the precision that was given" : "");
}

const file_format petsc_format = {recognises, parse, true};
