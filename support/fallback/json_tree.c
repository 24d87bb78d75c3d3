#include "support/fallback/cjson/cJSON.h"

#include "support/pool.h"

#include <limits.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

void cJSON_InitHooks(const cJSON_Hooks *hooks)
{
    (void)hooks;
}

static char *owned_copy(const char *string)
{
    char *const copy = string ? strdup(string) : NULL;
    if (string && !copy)
        out_of_memory();
    return copy;
}

static cJSON *create(cJSON_Type type)
{
    cJSON *const item = calloc(1, sizeof *item);
    if (!item)
        out_of_memory();
    item->type = type;
    return item;
}

cJSON *cJSON_CreateNull(void)
{
    return create(cJSON_NULL);
}

cJSON *cJSON_CreateBool(bool value)
{
    return create(value ? cJSON_True : cJSON_False);
}

cJSON *cJSON_CreateNumber(double value)
{
    cJSON *const item = create(cJSON_Number);
    item->valuedouble = value;
    item->valueint = (int)fmin(fmax(value, INT_MIN), INT_MAX);
    return item;
}

cJSON *cJSON_CreateString(const char *value)
{
    if (!value)
        return NULL;
    cJSON *const item = create(cJSON_String);
    item->valuestring = owned_copy(value);
    return item;
}

cJSON *cJSON_CreateArray(void)
{
    return create(cJSON_Array);
}

cJSON *cJSON_CreateDoubleArray(const double *values, int count)
{
    if (!values)
        return NULL;
    cJSON *const array = cJSON_CreateArray();
    for (int i = 0; i < count; i++)
        cJSON_AddItemToArray(array, cJSON_CreateNumber(values[i]));
    return array;
}

cJSON *cJSON_CreateObject(void)
{
    return create(cJSON_Object);
}

cJSON *cJSON_Duplicate(const cJSON *item, bool with_children)
{
    if (!item)
        return NULL;
    cJSON *const copy = create(item->type);
    copy->string = owned_copy(item->string);
    copy->valuestring = owned_copy(item->valuestring);
    copy->valuedouble = item->valuedouble;
    copy->valueint = item->valueint;
    for (const cJSON *child = item->child; with_children && child; child = child->next)
        cJSON_AddItemToArray(copy, cJSON_Duplicate(child, true));
    return copy;
}

void cJSON_Delete(cJSON *item)
{
    while (item) {
        cJSON *const next = item->next;
        cJSON_Delete(item->child);
        free(item->string);
        free(item->valuestring);
        free(item);
        item = next;
    }
}

bool cJSON_IsNull(const cJSON *item)
{
    return item && item->type == cJSON_NULL;
}

bool cJSON_IsFalse(const cJSON *item)
{
    return item && item->type == cJSON_False;
}

bool cJSON_IsTrue(const cJSON *item)
{
    return item && item->type == cJSON_True;
}

bool cJSON_IsBool(const cJSON *item)
{
    return cJSON_IsFalse(item) || cJSON_IsTrue(item);
}

bool cJSON_IsNumber(const cJSON *item)
{
    return item && item->type == cJSON_Number;
}

bool cJSON_IsString(const cJSON *item)
{
    return item && item->type == cJSON_String;
}

bool cJSON_IsArray(const cJSON *item)
{
    return item && item->type == cJSON_Array;
}

bool cJSON_IsObject(const cJSON *item)
{
    return item && item->type == cJSON_Object;
}

double cJSON_GetNumberValue(const cJSON *item)
{
    return cJSON_IsNumber(item) ? item->valuedouble : (double)NAN;
}

char *cJSON_GetStringValue(const cJSON *item)
{
    return cJSON_IsString(item) ? item->valuestring : NULL;
}

int cJSON_GetArraySize(const cJSON *array)
{
    int count = 0;
    const cJSON *item;
    cJSON_ArrayForEach (item, array)
        count++;
    return count;
}

cJSON *cJSON_GetArrayItem(const cJSON *array, int index)
{
    cJSON *item;
    cJSON_ArrayForEach (item, array)
        if (index-- == 0)
            break;
    return item;
}

static cJSON *find(const cJSON *object, const char *key, int (*compare)(const char *, const char *))
{
    cJSON *item;
    cJSON_ArrayForEach (item, object)
        if (key && item->string && compare(item->string, key) == 0)
            break;
    return item;
}

cJSON *cJSON_GetObjectItem(const cJSON *object, const char *key)
{
    return find(object, key, strcasecmp);
}

cJSON *cJSON_GetObjectItemCaseSensitive(const cJSON *object, const char *key)
{
    return find(object, key, strcmp);
}

bool cJSON_AddItemToArray(cJSON *array, cJSON *item)
{
    if (!array || !item)
        return false;
    *(array->last_child ? &array->last_child->next : &array->child) = item;
    array->last_child = item;
    return true;
}

bool cJSON_AddItemToObject(cJSON *object, const char *key, cJSON *item)
{
    if (!object || !key || !item)
        return false;
    char *const copy = owned_copy(key); /* the key may be the item's own */
    free(item->string);
    item->string = copy;
    return cJSON_AddItemToArray(object, item);
}

static cJSON *add_new(cJSON *object, const char *key, cJSON *item)
{
    if (cJSON_AddItemToObject(object, key, item))
        return item;
    cJSON_Delete(item);
    return NULL;
}

cJSON *cJSON_AddNullToObject(cJSON *object, const char *key)
{
    return add_new(object, key, cJSON_CreateNull());
}

cJSON *cJSON_AddBoolToObject(cJSON *object, const char *key, bool value)
{
    return add_new(object, key, cJSON_CreateBool(value));
}

cJSON *cJSON_AddNumberToObject(cJSON *object, const char *key, double value)
{
    return add_new(object, key, cJSON_CreateNumber(value));
}

cJSON *cJSON_AddStringToObject(cJSON *object, const char *key, const char *value)
{
    return add_new(object, key, cJSON_CreateString(value));
}

cJSON *cJSON_AddArrayToObject(cJSON *object, const char *key)
{
    return add_new(object, key, cJSON_CreateArray());
}

cJSON *cJSON_AddObjectToObject(cJSON *object, const char *key)
{
    return add_new(object, key, cJSON_CreateObject());
}

static void delete_child(cJSON *parent, cJSON *item)
{
    if (!item)
        return;
    cJSON *before = NULL;
    for (cJSON *child = parent->child; child != item; child = child->next)
        before = child;
    *(before ? &before->next : &parent->child) = item->next;
    if (parent->last_child == item)
        parent->last_child = before;
    item->next = NULL;
    cJSON_Delete(item);
}

void cJSON_DeleteItemFromObject(cJSON *object, const char *key)
{
    delete_child(object, cJSON_GetObjectItem(object, key));
}

void cJSON_DeleteItemFromObjectCaseSensitive(cJSON *object, const char *key)
{
    delete_child(object, cJSON_GetObjectItemCaseSensitive(object, key));
}
