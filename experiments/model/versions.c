#include "experiments/model/versions.h"

#include <string.h>

static text_pair *version_of(const version_list *list, const char *name)
{
    for (size_t i = 0; i < list->count; i++)
        if (same(list->all[i].key, name))
            return &list->all[i];
    return NULL;
}

bool versions_add(pool *memory, version_list *list, const char *words)
{
    char *version = format(memory, "%s", words);
    for (char *c = version; *c; c++)
        if (*c < ' ' || *c > '~')
            *c = '?';
    const char *const name = next_word(&version);
    if (!name || !version[strspn(version, " ")])
        return false;
    text_pair *const known = version_of(list, name);
    *(known ? known : APPEND(memory, list->all, list->count)) = (text_pair){name, version};
    return true;
}

version_list versions_copy(pool *memory, const version_list *list)
{
    version_list copy = {0};
    for (size_t i = 0; i < list->count; i++)
        *APPEND(memory, copy.all, copy.count) =
            (text_pair){copy_of(memory, list->all[i].key), copy_of(memory, list->all[i].value)};
    return copy;
}

const char *versions_differ(pool *memory, const version_list *now, const version_list *recorded)
{
    text words = {memory};
    if (now->count == 0 || recorded->count == 0)
        return NULL;
    for (const text_pair *v = now->all; v < now->all + now->count; v++) {
        const text_pair *const before = version_of(recorded, v->key);
        if (!before || !same(before->value, v->value))
            text_printf(&words, "%s%s %s (was %s)", words.length > 0 ? ", " : "", v->key, v->value,
                        before ? before->value : "not loaded");
    }
    for (const text_pair *v = recorded->all; v < recorded->all + recorded->count; v++)
        if (!version_of(now, v->key))
            text_printf(&words, "%s%s not loaded (was %s)", words.length > 0 ? ", " : "", v->key,
                        v->value);
    return words.data;
}
