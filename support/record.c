#include "support/record.h"

#include <math.h>

enum { UNKNOWN, YES, NO };

static bool is_left_out(const field *f, const void *member)
{
    switch (f->kind) {
    case FIELD_TEXT:
    case FIELD_OPTIONAL_TEXT:
        return !*(const char *const *)member;
    case FIELD_COUNT:
        return *(const int64_t *)member < 0;
    case FIELD_OPTIONAL_NUMBER:
        return isnan(*(const double *)member);
    case FIELD_OPTIONAL_FLAG:
        return !*(const bool *)member;
    case FIELD_ANSWER:
        return *(const unsigned *)member == UNKNOWN;
    case FIELD_CHOICE:
        return !*f->choices[*(const unsigned *)member];
    default:
        return false;
    }
}

static cJSON *item_of(const field *f, const void *member)
{
    switch (f->kind) {
    case FIELD_TEXT:
    case FIELD_OPTIONAL_TEXT:
        return cJSON_CreateString(*(const char *const *)member);
    case FIELD_COUNT:
        return cJSON_CreateNumber((double)*(const int64_t *)member);
    case FIELD_NUMBER:
    case FIELD_OPTIONAL_NUMBER:
        return cJSON_CreateNumber(*(const double *)member);
    case FIELD_ANSWER:
        return cJSON_CreateBool(*(const unsigned *)member == YES);
    case FIELD_CHOICE:
        return cJSON_CreateString(f->choices[*(const unsigned *)member]);
    default:
        return cJSON_CreateBool(*(const bool *)member);
    }
}

void record_write(cJSON *object, const field *fields, const void *record)
{
    for (const field *f = fields; f->key; f++)
        if (!is_left_out(f, (const char *)record + f->offset))
            cJSON_AddItemToObject(object, f->key, item_of(f, (const char *)record + f->offset));
}

/* An unknown word is the first. */
static unsigned position_of(const char *word, const char *const *choices)
{
    for (unsigned i = 0; choices[i]; i++)
        if (same(word, choices[i]))
            return i;
    return 0;
}

static void read_member(const cJSON *object, const field *f, void *member)
{
    switch (f->kind) {
    case FIELD_TEXT:
    case FIELD_OPTIONAL_TEXT:
        *(const char **)member = json_string(object, f->key, f->kind == FIELD_TEXT ? "" : NULL);
        break;
    case FIELD_COUNT:
        *(int64_t *)member = json_count(object, f->key, -1);
        break;
    case FIELD_NUMBER:
    case FIELD_OPTIONAL_NUMBER:
        *(double *)member = json_number(object, f->key, NAN);
        break;
    case FIELD_ANSWER:
        *(unsigned *)member = !json_get(object, f->key)   ? UNKNOWN
                              : json_flag(object, f->key) ? YES
                                                          : NO;
        break;
    case FIELD_CHOICE:
        *(unsigned *)member = position_of(json_string(object, f->key, ""), f->choices);
        break;
    default:
        *(bool *)member = json_flag(object, f->key);
    }
}

void record_read(const cJSON *object, const field *fields, void *record)
{
    for (const field *f = fields; f->key; f++)
        read_member(object, f, (char *)record + f->offset);
}

void records_write(cJSON *object, const char *key, const field *fields, const void *records,
                   size_t count, size_t size)
{
    cJSON *const array = cJSON_AddArrayToObject(object, key);
    for (size_t i = 0; i < count; i++)
        record_write(json_add_row(array), fields, (const char *)records + i * size);
}

void *records_read(pool *memory, const cJSON *object, const char *key, const field *fields,
                   size_t *count, size_t size)
{
    char *const records =
        pool_zeros(memory, (size_t)cJSON_GetArraySize(json_get(object, key)), size);
    const cJSON *item = NULL;
    *count = 0;
    cJSON_ArrayForEach (item, json_get(object, key))
        record_read(item, fields, records + (*count)++ * size);
    return records;
}
