#include "support/text.h"

#include <ctype.h>
#include <iconv.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

char *text_reserve(text *t, size_t extra)
{
    if (!t->data || t->length + extra >= t->capacity) {
        t->capacity = t->length + t->length / 2 + extra + 1;
        t->data = pool_resize(t->memory, t->data, t->capacity);
    }
    return t->data + t->length;
}

void text_append(text *t, const void *bytes, size_t length)
{
    memcpy(text_reserve(t, length), bytes, length);
    t->length += length;
    t->data[t->length] = '\0';
}

void text_add(text *t, const char *string)
{
    text_append(t, string, strlen(string));
}

static void append_formatted(text *t, const char *format, va_list arguments)
{
    char *piece = NULL;
    if (vasprintf(&piece, format, arguments) < 0)
        out_of_memory();
    text_add(t, piece);
    free(piece);
}

void text_printf(text *t, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    append_formatted(t, format, arguments);
    va_end(arguments);
}

char *format(pool *memory, const char *format, ...)
{
    text t = {memory};
    va_list arguments;
    va_start(arguments, format);
    append_formatted(&t, format, arguments);
    va_end(arguments);
    return t.data;
}

/* From the byte-order mark, or else from the zero half of a first ASCII character. */
static const char *wide_encoding(const text *t)
{
    const unsigned char *const b = (const unsigned char *)t->data;
    if (t->length >= 4 && memcmp(b, "\xFF\xFE\0\0", 4) == 0)
        return "UTF-32LE";
    if (t->length >= 4 && memcmp(b, "\0\0\xFE\xFF", 4) == 0)
        return "UTF-32BE";
    if (t->length >= 2 && ((b[0] == 0xFF && b[1] == 0xFE) || (b[0] && !b[1])))
        return "UTF-16LE";
    if (t->length >= 2 && ((b[0] == 0xFE && b[1] == 0xFF) || (!b[0] && b[1])))
        return "UTF-16BE";
    return NULL;
}

static bool convert_to_utf8(text *t, const char *encoding, error *e)
{
    iconv_t converter = iconv_open("UTF-8", encoding);
    if ((intptr_t)converter == -1)
        return fail(e, UNAVAILABLE, "this system cannot convert %s; save it as UTF-8", encoding);
    text utf8 = {t->memory};
    char *in = t->data;
    size_t in_left = t->length;
    size_t out_left = 2 * t->length;
    char *out = text_reserve(&utf8, out_left);
    iconv(converter, &in, &in_left, &out, &out_left);
    iconv_close(converter);
    if (in_left > 0)
        return fail(e, BAD_INPUT, "byte %zu: the file starts as %s text, but does not go on so",
                    t->length - in_left + 1, encoding);
    utf8.length = (size_t)(out - utf8.data);
    *out = '\0';
    *t = utf8;
    return true;
}

bool text_decode(text *t, error *e)
{
    *text_reserve(t, 0) = '\0';
    const char *const encoding = wide_encoding(t);
    if (encoding && !convert_to_utf8(t, encoding, e))
        return false;
    if (strlen(t->data) < t->length)
        return fail(e, BAD_INPUT, "byte %zu is zero: the file is damaged, or is not text",
                    strlen(t->data) + 1);
    const char *in = t->data + (starts_with(t->data, "\xEF\xBB\xBF") ? 3 : 0);
    if (in == t->data && !strchr(in, '\r'))
        return true;
    char *out = t->data;
    for (; *in; in++)
        if (*in != '\r' || in[1] != '\n')
            *out++ = (char)(*in == '\r' ? '\n' : *in);
    *out = '\0';
    t->length = (size_t)(out - t->data);
    return true;
}

size_t valid_utf8_length(const char *bytes, size_t length)
{
    const unsigned char *const b = (const unsigned char *)bytes;
    for (size_t i = 0; i < length;) {
        const size_t size = b[i] < 0x80 ? 1 : b[i] < 0xE0 ? 2 : b[i] < 0xF0 ? 3 : 4;
        if ((size > 1 && b[i] < 0xC2) || b[i] > 0xF4 || size > length - i)
            return i;
        for (size_t j = 1; j < size; j++)
            if ((b[i + j] & 0xC0) != 0x80)
                return i;
        i += size;
    }
    return length;
}

char *next_line(char **cursor)
{
    char *const line = *cursor;
    if (!*line)
        return NULL;
    char *const end = line + strcspn(line, "\n");
    *cursor = *end ? end + 1 : end;
    *end = '\0';
    return line;
}

char *next_word(char **cursor)
{
    char *word = *cursor;
    while (*word == ' ' || *word == '\t')
        word++;
    char *end = word;
    while (*end && *end != ' ' && *end != '\t')
        end++;
    *cursor = *end ? end + 1 : end;
    *end = '\0';
    return end > word ? word : NULL;
}

const char *joined(pool *memory, const char *first, const char *second)
{
    return first && second ? format(memory, "%s; %s", first, second) : first ? first : second;
}

const char *copy_of(pool *memory, const char *string)
{
    return string ? format(memory, "%s", string) : NULL;
}

bool same(const char *a, const char *b)
{
    return a && b && strcmp(a, b) == 0;
}

bool is_listed(const name_list *list, const char *name)
{
    for (size_t i = 0; i < list->count; i++)
        if (strcasecmp(list->names[i], name) == 0)
            return true;
    return false;
}

bool filter_admits(const name_list *filter, const char *name)
{
    return filter->count == 0 || is_listed(filter, name);
}

bool starts_with(const char *string, const char *prefix)
{
    return strncmp(string, prefix, strlen(prefix)) == 0;
}

bool ends_with(const char *string, const char *suffix)
{
    return strlen(string) >= strlen(suffix) &&
           same(string + strlen(string) - strlen(suffix), suffix);
}

int natural_order(const char *a, const char *b)
{
    for (;; a++, b++) {
        const size_t a_digits = strspn(a, "0123456789");
        const size_t b_digits = strspn(b, "0123456789");
        if (a_digits > 0 && b_digits > 0 && a_digits != b_digits)
            return a_digits < b_digits ? -1 : 1;
        if (*a != *b || !*a)
            return (unsigned char)*a - (unsigned char)*b;
    }
}

size_t spelling_distance(const char *a, const char *b)
{
    enum { LONGEST = 64 };
    const size_t length = strnlen(b, LONGEST);
    size_t row[LONGEST + 1];
    for (size_t j = 0; j <= length; j++)
        row[j] = j;
    for (size_t i = 0; a[i] && i < LONGEST; i++) {
        size_t diagonal = row[0]++;
        for (size_t j = 1; j <= length; j++) {
            const size_t replace =
                diagonal + (tolower((unsigned char)a[i]) != tolower((unsigned char)b[j - 1]));
            const size_t add_or_drop = 1 + (row[j] < row[j - 1] ? row[j] : row[j - 1]);
            diagonal = row[j];
            row[j] = replace < add_or_drop ? replace : add_or_drop;
        }
    }
    return row[length];
}

void suggest(error *e, const char *word, const char *const *choices, size_t count)
{
    const char *nearest = NULL;
    size_t least = 3 + strlen(word) / 4;
    for (size_t i = 0; i < count; i++) {
        if (spelling_distance(word, choices[i]) < least) {
            least = spelling_distance(word, choices[i]);
            nearest = choices[i];
        }
    }
    if (nearest)
        error_append(e, "; did you mean \"%s\"?", nearest);
    for (size_t i = 0; !nearest && i < count; i++)
        error_append(e, "%s%s", i == 0 ? "; the choices are " : ", ", choices[i]);
}
