/* Reads and writes JSON. The layout is cJSON's, so that a file does not depend on the build. */
#include "support/fallback/cjson/cJSON.h"

#include "support/text.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { DEEPEST = 1000 };
static const char ESCAPED[] = "\"\\\b\f\n\r\t/";
static const char ESCAPES[] = "\"\\bfnrt/";

static void skip_blanks(const char **at)
{
    while (**at && (unsigned char)**at <= ' ')
        ++*at;
}

static bool take(const char **at, const char *word)
{
    skip_blanks(at);
    const bool is_there = starts_with(*at, word);
    *at += is_there ? strlen(word) : 0;
    return is_there;
}

/* The code of the \uXXXX at s, or -1. */
static long code_at(const char *s)
{
    char digits[5] = {0};
    if (!starts_with(s, "\\u") || strspn(s + 2, "0123456789abcdefABCDEF") < 4)
        return -1;
    return strtol(memcpy(digits, s + 2, 4), NULL, 16);
}

static void append_utf8(text *t, long code)
{
    static const long marks[] = {0, 0xC0, 0xE0, 0xF0};
    const int following = (code >= 0x80) + (code >= 0x800) + (code >= 0x10000);
    text_append(t, &(unsigned char){(unsigned char)(marks[following] | code >> 6 * following)}, 1);
    for (int i = following - 1; i >= 0; i--)
        text_append(t, &(unsigned char){(unsigned char)(0x80 | (code >> 6 * i & 0x3F))}, 1);
}

static bool read_escape(const char **at, text *t)
{
    const char *const simple = (*at)[1] ? strchr(ESCAPES, (*at)[1]) : NULL;
    if (simple) {
        text_append(t, &ESCAPED[simple - ESCAPES], 1);
        *at += 2;
        return true;
    }
    const long first = code_at(*at);
    const long second = first >= 0xD800 && first < 0xDC00 ? code_at(*at + 6) : -1;
    const bool is_pair = second >= 0xDC00 && second < 0xE000;
    if (first <= 0 || (!is_pair && first >= 0xD800 && first < 0xE000))
        return false;
    append_utf8(t, is_pair ? 0x10000 + (first - 0xD800) * 0x400 + (second - 0xDC00) : first);
    *at += is_pair ? 12 : 6;
    return true;
}

static const char *read_string(pool *memory, const char **at)
{
    text t = {memory};
    if (!take(at, "\""))
        return NULL;
    for (;;) {
        const size_t plain = strcspn(*at, "\"\\");
        text_append(&t, *at, plain);
        *at += plain;
        if (take(at, "\""))
            return t.data;
        if (!**at || !read_escape(at, &t))
            return NULL;
    }
}

/* strtod by itself would take hexadecimal numbers, nan and inf as well. */
static cJSON *read_number(pool *memory, const char **at)
{
    text digits = {memory};
    char *end;
    if (**at != '-' && (**at < '0' || **at > '9'))
        return NULL;
    text_append(&digits, *at, strspn(*at, "0123456789+-.eE"));
    const double value = strtod(digits.data, &end);
    *at += end - digits.data;
    return end == digits.data ? NULL : cJSON_CreateNumber(value);
}

static cJSON *read_value(const char **at, int depth);

static bool read_child(const char **at, int depth, cJSON *parent)
{
    SCOPED_POOL(memory);
    if (cJSON_IsArray(parent))
        return cJSON_AddItemToArray(parent, read_value(at, depth));
    const char *const key = read_string(&memory, at);
    return key && take(at, ":") && cJSON_AddItemToObject(parent, key, read_value(at, depth));
}

static cJSON *read_children(const char **at, int depth, cJSON *parent, const char *closing)
{
    if (take(at, closing))
        return parent;
    while (depth < DEEPEST && read_child(at, depth + 1, parent)) {
        if (take(at, closing))
            return parent;
        if (!take(at, ","))
            break;
    }
    cJSON_Delete(parent);
    return NULL;
}

static cJSON *read_value(const char **at, int depth)
{
    SCOPED_POOL(memory);
    if (take(at, "{"))
        return read_children(at, depth, cJSON_CreateObject(), "}");
    if (take(at, "["))
        return read_children(at, depth, cJSON_CreateArray(), "]");
    if (take(at, "null"))
        return cJSON_CreateNull();
    if (take(at, "true"))
        return cJSON_CreateBool(true);
    if (take(at, "false"))
        return cJSON_CreateBool(false);
    return **at == '"' ? cJSON_CreateString(read_string(&memory, at)) : read_number(&memory, at);
}

cJSON *cJSON_ParseWithOpts(const char *source, const char **end, bool is_whole)
{
    *end = source;
    cJSON *const root = read_value(end, 0);
    skip_blanks(end);
    if (!is_whole || !**end)
        return root;
    cJSON_Delete(root);
    return NULL;
}

static void write_string(text *t, const char *s)
{
    text_add(t, "\"");
    for (; *s; s++) {
        const char *const simple = *s == '/' ? NULL : strchr(ESCAPED, *s);
        if (simple)
            text_printf(t, "\\%c", ESCAPES[simple - ESCAPED]);
        else if ((unsigned char)*s < ' ')
            text_printf(t, "\\u%04x", (unsigned)*s);
        else
            text_append(t, s, 1);
    }
    text_add(t, "\"");
}

/* With 15 digits, if they give the same number back. */
static void write_number(text *t, double value)
{
    char digits[32];
    (void)snprintf(digits, sizeof digits, "%.15g", value);
    if (!isfinite(value))
        text_add(t, "null");
    else if (strtod(digits, NULL) == value)
        text_add(t, digits);
    else
        text_printf(t, "%.17g", value);
}

static void start_line(text *t, int depth)
{
    text_add(t, "\n");
    for (int i = 0; i < depth; i++)
        text_add(t, "\t");
}

static void write_value(text *t, const cJSON *item, int depth, bool is_laid_out);

static void write_array(text *t, const cJSON *array, int depth, bool is_laid_out)
{
    text_add(t, "[");
    for (const cJSON *item = array->child; item; item = item->next) {
        write_value(t, item, depth + 1, is_laid_out);
        if (item->next)
            text_add(t, is_laid_out ? ", " : ",");
    }
    text_add(t, "]");
}

static void write_object(text *t, const cJSON *object, int depth, bool is_laid_out)
{
    text_add(t, "{");
    for (const cJSON *item = object->child; item; item = item->next) {
        if (is_laid_out)
            start_line(t, depth + 1);
        write_string(t, item->string ? item->string : "");
        text_add(t, is_laid_out ? ":\t" : ":");
        write_value(t, item, depth + 1, is_laid_out);
        if (item->next)
            text_add(t, ",");
    }
    if (is_laid_out)
        start_line(t, depth);
    text_add(t, "}");
}

static void write_value(text *t, const cJSON *item, int depth, bool is_laid_out)
{
    if (cJSON_IsObject(item))
        write_object(t, item, depth, is_laid_out);
    else if (cJSON_IsArray(item))
        write_array(t, item, depth, is_laid_out);
    else if (cJSON_IsString(item))
        write_string(t, item->valuestring);
    else if (cJSON_IsNumber(item))
        write_number(t, item->valuedouble);
    else
        text_add(t, cJSON_IsTrue(item) ? "true" : cJSON_IsFalse(item) ? "false" : "null");
}

static char *print(const cJSON *item, bool is_laid_out)
{
    SCOPED_POOL(memory);
    text t = {&memory};
    write_value(&t, item, 0, is_laid_out);
    char *const printed = strdup(t.data);
    if (!printed)
        out_of_memory();
    return printed;
}

char *cJSON_Print(const cJSON *item)
{
    return print(item, true);
}

char *cJSON_PrintUnformatted(const cJSON *item)
{
    return print(item, false);
}
