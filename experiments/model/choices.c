#include "experiments/model/choices.h"

const char *short_hash(pool *memory, digest d)
{
    return format(memory, "%.16s", d.hex);
}

const char *choice_find(const choice_list *list, const char *what, const char *key)
{
    for (size_t i = 0; list && i < list->count; i++)
        if (same(list->all[i].key, key) && same(list->all[i].what, what))
            return list->all[i].value;
    return NULL;
}

void choice_set(pool *memory, choice_list *list, choice made)
{
    size_t i = 0;
    while (i < list->count &&
           !(same(list->all[i].name, made.name) && same(list->all[i].what, made.what)))
        i++;
    if (i == list->count)
        (void)APPEND(memory, list->all, list->count);
    list->all[i] = (choice){format(memory, "%s", made.what), format(memory, "%s", made.value),
                            format(memory, "%s", made.key), format(memory, "%s", made.name)};
}
