/* cJSON with places in its errors, keys that respect case, and a pool as the owner. */
#ifndef SUPPORT_JSON_H
#define SUPPORT_JSON_H

#include "support/text.h"

#include <cjson/cJSON.h>

enum { JSON_DEEPEST = 32 };

/* Call once: from then on cJSON too ends the program when memory runs out. */
void json_start(void);

/* `source` is decoded text. Errors give the line and column. */
cJSON *json_parse(pool *memory, const text *source, error *e);
cJSON *json_read(pool *memory, const char *path, size_t limit, error *e);
bool json_write(const char *path, const cJSON *root, error *e);

cJSON *json_object(pool *memory);
/* A stored document starts with {"format": kind, "version": version}. */
cJSON *json_document(pool *memory, const char *kind, int version);
/* Refuses another kind of document, and a later version. */
cJSON *json_read_document(pool *memory, const char *path, const char *kind, int version, error *e);

const cJSON *json_get(const cJSON *object, const char *key);
const char *json_string(const cJSON *object, const char *key, const char *otherwise);
double json_number(const cJSON *object, const char *key, double otherwise);
int64_t json_count(const cJSON *object, const char *key, int64_t otherwise);
bool json_flag(const cJSON *object, const char *key);
/* Element i of the array under `key`. */
double json_element(const cJSON *object, const char *key, int i, double otherwise);

/* A value that may be one item or a list of them. A missing value is one NULL item. */
int json_choices(const cJSON *value);
const cJSON *json_choice(const cJSON *value, int i);

cJSON *json_add_row(cJSON *array);
void json_add_count(cJSON *object, const char *key, int64_t count);

#endif
