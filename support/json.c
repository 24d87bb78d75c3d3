#include "support/json.h"

#include "support/files.h"

#include <stdlib.h>
#include <string.h>

static void *allocate(size_t size)
{
    void *const block = malloc(size);
    if (!block)
        out_of_memory();
    return block;
}

void json_start(void)
{
    cJSON_InitHooks(&(cJSON_Hooks){allocate, free});
}

static void release(void *root)
{
    cJSON_Delete(root);
}

static cJSON *fault_at(const text *source, size_t offset, const char *cause, error *e)
{
    size_t line = 1;
    size_t column = 1;
    for (size_t i = 0; i < offset && i < source->length; i++) {
        line += source->data[i] == '\n';
        column = source->data[i] == '\n' ? 1 : column + ((source->data[i] & 0xC0) != 0x80);
    }
    error_set(e, BAD_INPUT, "line %zu, column %zu: %s", line, column, cause);
    return NULL;
}

/* The code of the \uXXXX at s, or -1. */
static long code_unit(const char *s)
{
    if (!starts_with(s, "\\u") || strspn(s + 2, "0123456789abcdefABCDEF") < 4)
        return -1;
    return strtol((char[]){s[2], s[3], s[4], s[5], '\0'}, NULL, 16);
}

/* What is wrong with the escape at s, or NULL; then *length is its length. */
static const char *escape_fault(const char *s, size_t *length)
{
    enum { HIGH_HALF = 0xD800 >> 10, LOW_HALF = 0xDC00 >> 10 };
    *length = s[1] ? 2 : 1;
    if (s[1] != 'u')
        return strchr("\"\\/bfnrt", s[1])
                   ? NULL
                   : "not a JSON escape; write a backslash as \\\\, and use / in paths";
    const long code = code_unit(s);
    if (code < 0)
        return "\\u needs four hexadecimal digits; write a backslash as \\\\, and use / in paths";
    if (code == 0)
        return "a string cannot hold \\u0000";
    const bool is_pair = code >> 10 == HIGH_HALF && code_unit(s + 6) / 1024 == LOW_HALF;
    *length = is_pair ? 12 : 6;
    return !is_pair && (code >> 10 == HIGH_HALF || code >> 10 == LOW_HALF)
               ? "this \\u escape is half of a surrogate pair, and the other half is missing"
               : NULL;
}

/* Finds what cJSON would let pass or report in the wrong place. Returns its cause, or NULL. */
static const char *scan(const char *s, size_t *offset)
{
    int depth = 0;
    bool in_string = false;
    for (size_t i = 0; s[i]; i++) {
        *offset = i;
        size_t length = 1;
        const char *const fault = in_string && s[i] == '\\' ? escape_fault(s + i, &length) : NULL;
        if (fault)
            return fault;
        if (in_string && s[i] == '\n')
            return "the string has no closing quote on this line";
        in_string ^= s[i] == '"';
        i += length - 1;
        if (in_string)
            continue;
        depth += (s[i] == '{' || s[i] == '[') - (s[i] == '}' || s[i] == ']');
        if (depth > JSON_DEEPEST)
            return "nested more than 32 deep";
        if (s[i] == '/' || s[i] == '#')
            return "JSON has no comments";
        if (s[i] == '\'' || starts_with(s + i, "“"))
            return "JSON strings take plain double quotes";
        const char *const next = s[i] == ',' ? s + i + 1 + strspn(s + i + 1, " \t\n") : "";
        if (*next == ']' || *next == '}')
            return "JSON allows no comma after the last item";
    }
    return NULL;
}

cJSON *json_parse(pool *memory, const text *source, error *e)
{
    size_t offset = valid_utf8_length(source->data, source->length);
    if (offset < source->length)
        return fault_at(source, offset, "not UTF-8; save the file as UTF-8", e);
    const char *const cause = scan(source->data, &offset);
    if (cause)
        return fault_at(source, offset, cause, e);
    const char *end = source->data;
    cJSON *const root = cJSON_ParseWithOpts(source->data, &end, true);
    if (root)
        return pool_adopt(memory, root, release);
    const bool ended = !end[strspn(end, " \t\n")];
    return fault_at(source, (size_t)(end - source->data),
                    ended ? "the JSON ends too soon"
                          : "not valid JSON; is a comma, quote or bracket missing?",
                    e);
}

cJSON *json_read(pool *memory, const char *path, size_t limit, error *e)
{
    SCOPED_POOL(scratch);
    text source = {&scratch};
    if (!read_text_file(path, limit, &source, e))
        return NULL;
    cJSON *const root = json_parse(memory, &source, e);
    if (!root)
        error_set_place(e, "%s", path);
    return root;
}

bool json_write(const char *path, const cJSON *root, error *e)
{
    SCOPED_POOL(memory);
    text contents = {&memory};
    text_printf(&contents, "%s\n", (char *)pool_adopt(&memory, cJSON_Print(root), free));
    /* A message may quote bytes of a file in another encoding. */
    for (size_t at = 0;
         (at += valid_utf8_length(contents.data + at, contents.length - at)) < contents.length;)
        contents.data[at] = '?';
    return write_file(path, &contents, e);
}

cJSON *json_object(pool *memory)
{
    return pool_adopt(memory, cJSON_CreateObject(), release);
}

cJSON *json_document(pool *memory, const char *kind, int version)
{
    cJSON *const root = json_object(memory);
    cJSON_AddStringToObject(root, "format", kind);
    cJSON_AddNumberToObject(root, "version", version);
    return root;
}

cJSON *json_read_document(pool *memory, const char *path, const char *kind, int version, error *e)
{
    cJSON *const root = json_read(memory, path, (size_t)1 << 30, e);
    if (root && !same(json_string(root, "format", ""), kind))
        error_set(e, BAD_INPUT, "%s: not a file of the format \"%s\"", path, kind);
    else if (root && json_number(root, "version", 0) > version)
        error_set(e, BAD_INPUT, "%s: written by a later rsmar; please upgrade", path);
    else
        return root;
    return NULL;
}

const cJSON *json_get(const cJSON *object, const char *key)
{
    return cJSON_IsObject(object) ? cJSON_GetObjectItemCaseSensitive(object, key) : NULL;
}

const char *json_string(const cJSON *object, const char *key, const char *otherwise)
{
    const cJSON *const item = json_get(object, key);
    return item && cJSON_IsString(item) ? item->valuestring : otherwise;
}

double json_number(const cJSON *object, const char *key, double otherwise)
{
    const cJSON *const item = json_get(object, key);
    return item && cJSON_IsNumber(item) ? item->valuedouble : otherwise;
}

int64_t json_count(const cJSON *object, const char *key, int64_t otherwise)
{
    const double number = json_number(object, key, -1);
    return number >= 0 && number < 0x1p62 ? (int64_t)number : otherwise;
}

bool json_flag(const cJSON *object, const char *key)
{
    return cJSON_IsTrue(json_get(object, key));
}

double json_element(const cJSON *object, const char *key, int i, double otherwise)
{
    const cJSON *const item = cJSON_GetArrayItem(json_get(object, key), i);
    return item && cJSON_IsNumber(item) ? item->valuedouble : otherwise;
}

int json_choices(const cJSON *value)
{
    return cJSON_IsArray(value) ? cJSON_GetArraySize(value) : 1;
}

const cJSON *json_choice(const cJSON *value, int i)
{
    return cJSON_IsArray(value) ? cJSON_GetArrayItem(value, i) : value;
}

cJSON *json_add_row(cJSON *array)
{
    cJSON *const row = cJSON_CreateObject();
    cJSON_AddItemToArray(array, row);
    return row;
}

void json_add_count(cJSON *object, const char *key, int64_t count)
{
    cJSON_AddNumberToObject(object, key, (double)count);
}
