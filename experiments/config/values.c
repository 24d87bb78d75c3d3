/* Values that several parts of a config have. */
#include "experiments/config/parts.h"

#include <ctype.h>

name_list read_names(pool *memory, const cJSON *array)
{
    name_list list = {0};
    const cJSON *item = NULL;
    cJSON_ArrayForEach (item, array)
        *APPEND(memory, list.names, list.count) = item->valuestring;
    return list;
}

statement read_statement(const cJSON *object, const char *key)
{
    return !json_get(object, key) ? NOT_SAID : json_flag(object, key) ? SAID_YES : SAID_NO;
}

int read_choice(const cJSON *object, const char *key, const char *const *words)
{
    for (int i = 0; words[i]; i++)
        if (same(words[i], json_string(object, key, NULL)))
            return i;
    return 0;
}

void inherit(cJSON *object, const cJSON *from)
{
    const cJSON *item = NULL;
    cJSON_ArrayForEach (item, from)
        if (!json_get(object, item->string))
            cJSON_AddItemToObject(object, item->string, cJSON_Duplicate(item, true));
}

bool check_name(const char *name, error *e)
{
    for (const char *c = name; *c; c++)
        if (iscntrl((unsigned char)*c))
            return fail(e, BAD_INPUT, "a name cannot hold a control character");
    return true;
}

bool check_curve_name(const config *c, const name_list *in_case, const char *name, error *e)
{
    SCOPED_POOL(memory);
    name_list known = {0};
    if (!filter_admits(in_case, name))
        return fail(e, BAD_INPUT, "\"%s\" is not among the case's \"methods\"", name);
    for (size_t i = 0; i < c->method_count; i++)
        *APPEND(&memory, known.names, known.count) = c->methods[i].name;
    if (is_listed(&known, name))
        return true;
    error_set(e, BAD_INPUT, "\"%s\" is not among the config's \"methods\"", name);
    suggest(e, name, known.names, known.count);
    return false;
}
