/* Structs to and from JSON objects. One table of fields serves both ways, so the two agree. */
#ifndef SUPPORT_RECORD_H
#define SUPPORT_RECORD_H

#include "support/json.h"

typedef enum {
    FIELD_TEXT,            /* const char *; missing is "" */
    FIELD_OPTIONAL_TEXT,   /* missing is NULL */
    FIELD_COUNT,           /* int64_t; missing is negative */
    FIELD_NUMBER,          /* double; null or missing is NaN */
    FIELD_OPTIONAL_NUMBER, /* a NaN is left out */
    FIELD_FLAG,            /* bool */
    FIELD_OPTIONAL_FLAG,   /* false is left out */
    FIELD_ANSWER, /* an enumeration of unknown, yes and no, as a flag that may be missing */
    FIELD_CHOICE  /* an enumeration, as one of `choices`; an empty one is left out */
} field_kind;

/* A table ends with a NULL key, and so do `choices`. */
typedef struct {
    const char *key;
    field_kind kind;
    size_t offset;
    const char *const *choices;
} field;

void record_write(cJSON *object, const field *fields, const void *record);
/* Texts point into the object, which may be NULL. */
void record_read(const cJSON *object, const field *fields, void *record);

/* Arrays of records of `size` bytes, under a key. */
void records_write(cJSON *object, const char *key, const field *fields, const void *records,
                   size_t count, size_t size);
void *records_read(pool *memory, const cJSON *object, const char *key, const field *fields,
                   size_t *count, size_t size);

#endif
