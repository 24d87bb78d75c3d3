#include "support/decimal.h"

#include <charconv>

#if __has_include(<fast_float/fast_float.h>) && !defined(WITHOUT_FAST_FLOAT)
#include <fast_float/fast_float.h>

const char *decimal_read(const char *first, const char *last, double *value)
{
    return fast_float::from_chars(first, last, *value).ptr;
}

#else
#include <cstdlib>
#include <string>

const char *decimal_read(const char *first, const char *last, double *value)
{
    const std::from_chars_result read = std::from_chars(first, last, *value);
    /* It gives no value for a number that overflows or underflows. */
    if (read.ec == std::errc::result_out_of_range)
        *value = std::strtod(std::string(first, read.ptr).c_str(), nullptr);
    return read.ptr;
}

#endif

char *decimal_write(char *out, double value)
{
    return std::to_chars(out, out + DECIMAL_BYTES, value, std::chars_format::general, 17).ptr;
}
