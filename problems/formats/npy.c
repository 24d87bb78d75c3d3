#include "problems/formats/npy.h"

#include "problems/formats/parsers.h"

#include <stdlib.h>

static bool recognises(const text *bytes)
{
    return has_mark(bytes, 0, "\x93NUMPY");
}

/* The header is a Python dictionary. Returns what follows the key, or "". */
static const char *value_of(const char *header, const char *key)
{
    const char *const found = strstr(header, key);
    return found ? found + strlen(key) + strspn(found + strlen(key), "'\": ") : "";
}

/* Returns the number of entries, or -1. */
static int64_t read_shape(const char *at, npy *a)
{
    int64_t count = *at++ == '(' ? 1 : -1;
    while (count >= 0 && *(at += strspn(at, " ,L")) != ')') {
        char *end = NULL;
        if (a->dimensions == MOST_DIMENSIONS || *at < '0' || *at > '9')
            return -1;
        count = checked_product(count, a->shape[a->dimensions++] = strtoll(at, &end, 10));
        at = end;
    }
    return count;
}

/* Such as "<f8". Returns a size of 0 for a type that is not a number. */
static number_type read_type(const char *code, bool *is_complex)
{
    if (!*code || !strchr("<>|=", code[0]) || !code[1] || !strchr("biufc", code[1]))
        return (number_type){0};
    *is_complex = code[1] == 'c';
    const long size = strtol(code + 2, NULL, 10) / (*is_complex ? 2 : 1);
    const char kind = (char)(*is_complex ? 'f' : code[1] == 'b' ? 'u' : code[1]);
    const bool is_known = size == 2 || size == 4 || size == 8 ||
                          size == (kind == 'f' ? (long)sizeof(long double) : 1);
    return (number_type){kind, is_known ? (int)size : 0};
}

bool npy_open(cursor bytes, npy *a, error *e)
{
    SCOPED_POOL(memory);
    cursor part;
    int64_t length = 0;
    bool is_complex = false;
    if (!take_bytes(&bytes, 8, &part) || memcmp(part.at, "\x93NUMPY", 6) != 0 ||
        !take_integer(&bytes, (number_type){'u', part.at[6] == 1 ? 2 : 4}, &length) ||
        length > INT32_MAX || !take_bytes(&bytes, (uint64_t)length, &part))
        return fail(e, BAD_INPUT, "the NumPy header is cut off or damaged");
    const char *const header = format(&memory, "%.*s", (int)length, part.at);
    const char *const code = value_of(header, "descr");
    const char order = *value_of(header, "fortran_order");
    *a = (npy){.by_rows = order == 'F', .data = bytes};
    const int64_t count = read_shape(value_of(header, "shape"), a);
    const number_type type = read_type(code, &is_complex);
    if (count < 0 || !*code || (order != 'F' && order != 'T'))
        return fail(e, BAD_INPUT, "the NumPy header is damaged");
    if (type.size == 0) {
        a->other = code[1] == 'O'
                       ? "a pickled object, which is never opened; save a sparse matrix with "
                         "scipy.sparse.save_npz"
                       : "an array of records, text or dates; save numbers, as with astype(float)";
        return true;
    }
    bytes.is_big_endian = *code == '>';
    if (!take_array(&bytes, type, checked_product(count, is_complex ? 2 : 1), &a->numbers.real))
        return fail(e, BAD_INPUT, "the array is cut off: it holds less data than its shape says");
    a->numbers = is_complex ? interleaved(a->numbers.real) : a->numbers;
    return true;
}

const char *npy_as_matrix(const npy *a, int64_t *rows, int64_t *columns)
{
    *rows = a->dimensions > 0 ? a->shape[0] : 1;
    *columns = a->dimensions > 1 ? a->shape[1] : 1;
    for (int i = 2; i < a->dimensions && !a->other; i++)
        if (a->shape[i] != 1)
            return "an array of more than two dimensions; reshape it";
    return a->other;
}

static bool parse(pool *memory, text *bytes, selection wanted, triplets *t, error *e)
{
    (void)wanted;
    npy a;
    if (!npy_open((cursor){(unsigned char *)bytes->data, bytes->length}, &a, e))
        return false;
    const char *const other = npy_as_matrix(&a, &t->rows, &t->columns);
    return other ? refuse(e, "this is %s", other) : take_dense(memory, &a.numbers, a.by_rows, t, e);
}

const file_format npy_format = {recognises, parse};
