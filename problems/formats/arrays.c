#include "problems/formats/arrays.h"
#include "support/platform.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

bool take_bytes(cursor *c, uint64_t count, cursor *part)
{
    if (count > c->left)
        return false;
    const cursor taken = {c->at, count, c->is_big_endian};
    c->at += count;
    c->left -= count;
    *part = taken;
    return true;
}

int64_t checked_product(int64_t a, int64_t b)
{
    int64_t product = 0;
    return a < 0 || b < 0 || __builtin_mul_overflow(a, b, &product) ? -1 : product;
}

bool take_array(cursor *c, number_type type, int64_t count, array *a)
{
    cursor part;
    if (!take_bytes(c, (uint64_t)checked_product(count, type.size), &part))
        return false;
    *a = (array){part.at, count, type, c->is_big_endian, type.size};
    return true;
}

static uint64_t word_at(const unsigned char *bytes, int size, bool is_big_endian)
{
    uint64_t word = 0;
    if (size == sizeof word) {
        memcpy(&word, bytes, sizeof word);
        return is_big_endian == HOST_IS_BIG_ENDIAN ? word : __builtin_bswap64(word);
    }
    for (int i = 0; i < size; i++)
        word = word << 8 | bytes[is_big_endian ? i : size - 1 - i];
    return word;
}

static double half_precision(uint64_t word)
{
    const int exponent = (int)(word >> 10 & 31);
    const double fraction = (double)(word & 1023);
    const double size = exponent == 31  ? (double)NAN
                        : exponent == 0 ? ldexp(fraction, -24)
                                        : ldexp(1024 + fraction, exponent - 25);
    return word >> 15 ? -size : size;
}

/* As this machine has it: NumPy's files do not say which long double they hold. */
static double long_double(const unsigned char *bytes, bool is_big_endian)
{
    unsigned char ordered[sizeof(long double)];
    long double value = 0;
    const bool reverses = is_big_endian != HOST_IS_BIG_ENDIAN;
    for (size_t i = 0; i < sizeof ordered; i++)
        ordered[i] = bytes[reverses ? sizeof ordered - 1 - i : i];
    memcpy(&value, ordered, sizeof value);
    return (double)value;
}

/* Rounded to double: the 64 leading bits of the significand, and whether any other is set. */
static double quadruple_precision(const unsigned char *bytes, bool is_big_endian)
{
    const uint64_t high = word_at(bytes + (is_big_endian ? 0 : 8), 8, is_big_endian);
    const uint64_t low = word_at(bytes + (is_big_endian ? 8 : 0), 8, is_big_endian);
    const int exponent = (int)(high >> 48 & 0x7FFF);
    const uint64_t leading = UINT64_C(1) << 63 | high << 15 | low >> 49 | (low << 15 != 0);
    const double size = ldexp((double)leading, exponent - 16383 - 63);
    return high >> 63 ? -size : size;
}

double array_at(const array *a, int64_t k)
{
    const unsigned char *const bytes = a->bytes + k * a->stride;
    const int size = a->type.size;
    if (size > 8)
        return (a->type.kind == 'q' ? quadruple_precision : long_double)(bytes, a->is_big_endian);
    const union {
        uint64_t word;
        double value;
    } wide = {word_at(bytes, size, a->is_big_endian)};
    const union {
        uint32_t word;
        float value;
    } narrow = {(uint32_t)wide.word};
    if (a->type.kind == 'f')
        return size == 8   ? wide.value
               : size == 4 ? (double)narrow.value
                           : half_precision(wide.word);
    const uint64_t sign = a->type.kind == 'i' ? UINT64_C(1) << (8 * size - 1) : 0;
    return wide.word & sign ? -(double)((sign << 1) - wide.word) : (double)wide.word;
}

int64_t index_at(const array *a, int64_t k)
{
    const double value = array_at(a, k);
    return value >= 0 && value <= 0x1p53 && (double)(int64_t)value == value ? (int64_t)value : -1;
}

bool take_integer(cursor *c, number_type type, int64_t *value)
{
    array one;
    if (!take_array(c, type, 1, &one))
        return false;
    *value = index_at(&one, 0);
    return true;
}

values interleaved(array pairs)
{
    pairs.count /= 2;
    pairs.stride *= 2;
    values v = {pairs, pairs};
    v.imaginary.bytes += pairs.count > 0 ? pairs.type.size : 0;
    return v;
}

bool reserve_for(pool *memory, const values *v, int64_t capacity, triplets *t, error *e)
{
    t->is_complex = v->imaginary.bytes;
    if (capacity < 0 || capacity > v->real.count ||
        (t->is_complex && capacity > v->imaginary.count))
        return fail(e, BAD_INPUT, "it is damaged: it holds less data than its size says");
    return triplets_reserve(memory, t, capacity, e);
}

static void add_unchecked(const values *v, int64_t k, int64_t row, int64_t column, triplets *t)
{
    if (t->is_complex)
        t->imaginary[t->count] = array_at(&v->imaginary, k);
    triplets_add(t, row, column, array_at(&v->real, k));
}

bool add_value(const values *v, int64_t k, int64_t row, int64_t column, triplets *t, error *e)
{
    if (row < 0 || row >= t->rows || column < 0 || column >= t->columns)
        return fail(e, BAD_INPUT, "it is damaged: entry %" PRId64 " has an index out of range",
                    k + 1);
    add_unchecked(v, k, row, column, t);
    return true;
}

bool take_dense(pool *memory, const values *v, bool by_rows, triplets *t, error *e)
{
    const int64_t count = checked_product(t->rows, t->columns);
    if (count >= 0 && count < v->real.count)
        return fail(e, BAD_INPUT, "it is damaged: it holds more data than its size says");
    if (!reserve_for(memory, v, count, t, e))
        return false;
    for (int64_t outer = 0, k = 0; k < count; outer++)
        for (int64_t inner = 0; inner < (by_rows ? t->columns : t->rows); inner++, k++)
            if (array_at(&v->real, k) != 0 || (t->is_complex && array_at(&v->imaginary, k) != 0))
                add_unchecked(v, k, by_rows ? outer : inner, by_rows ? inner : outer, t);
    return true;
}

bool take_compressed(pool *memory, const array *start, const array *index, const values *v,
                     bool by_rows, triplets *t, error *e)
{
    const int64_t lines = by_rows ? t->rows : t->columns;
    if (lines < 0 || start->count != lines + 1 || index_at(start, 0) != 0 ||
        index_at(start, lines) > index->count)
        return fail(e, BAD_INPUT, "it is damaged: its pointers do not fit its size");
    const int64_t count = index_at(start, lines);
    if (!reserve_for(memory, v, count, t, e))
        return false;
    for (int64_t line = 0, k = 0; line < lines; line++) {
        const int64_t end = index_at(start, line + 1);
        if (end < k || end > count)
            return fail(e, BAD_INPUT, "it is damaged: pointer %" PRId64 " is out of order",
                        line + 2);
        for (; k < end; k++) {
            const int64_t other = index_at(index, k);
            if (!add_value(v, k, by_rows ? line : other, by_rows ? other : line, t, e))
                return false;
        }
    }
    return true;
}
