#include "support/decimal.h"

#include <charconv>
#include <fast_float/fast_float.h>

const char *decimal_read(const char *first, const char *last, double *value)
{
    return fast_float::from_chars(first, last, *value).ptr;
}

char *decimal_write(char *out, double value)
{
    return std::to_chars(out, out + DECIMAL_BYTES, value, std::chars_format::general, 17).ptr;
}
