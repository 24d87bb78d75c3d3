/* The key "vary" of a method or a problem function. */
#include "experiments/config/parts.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { LONGEST_VALUE_IN_NAME = 24, LONGEST_NAME = 200 };

typedef struct {
    const cJSON *json;
    const char *words;
} option_value;

typedef struct {
    const char *name;
    option_value *values;
    int count;
    bool is_numeric;
    bool has_plain_values; /* each can be part of a file's name; or else its position stands for it
                            */
} option;

static const char *printed(pool *memory, const cJSON *json)
{
    return pool_adopt(memory, cJSON_PrintUnformatted(json), free);
}

static bool is_plain(char c)
{
    return isalnum((unsigned char)c) || strchr("._+-", c);
}

static const char *plain_form(pool *memory, const char *words)
{
    char *const plain = format(memory, "%s", words);
    for (char *c = plain; *c; c++)
        if (!is_plain(*c))
            *c = '_';
    return plain;
}

static int by_value(const void *first, const void *second)
{
    const option_value *const a = first, *const b = second;
    return (a->json->valuedouble > b->json->valuedouble) -
           (a->json->valuedouble < b->json->valuedouble);
}

static bool read_option(pool *memory, const cJSON *list, option *o, error *e)
{
    *o = (option){list->string, .is_numeric = true, .has_plain_values = true};
    const cJSON *item = NULL;
    cJSON_ArrayForEach (item, list) {
        const char *const words = cJSON_IsString(item) ? item->valuestring : printed(memory, item);
        o->is_numeric &= cJSON_IsNumber(item) && isfinite(item->valuedouble);
        o->has_plain_values &= *words && strlen(words) <= LONGEST_VALUE_IN_NAME &&
                               same(words, plain_form(memory, words));
        for (int i = 0; i < o->count; i++) {
            if (same(o->values[i].words, words))
                return fail(e, BAD_INPUT, "vary.%s: %.80s is listed twice", o->name, words);
            o->has_plain_values &= strcasecmp(o->values[i].words, words) != 0;
        }
        *APPEND(memory, o->values, o->count) = (option_value){item, words};
    }
    if (o->count == 0)
        return fail(e, BAD_INPUT, "vary.%s: the list is empty", o->name);
    if (o->is_numeric)
        qsort(o->values, (size_t)o->count, sizeof *o->values, by_value);
    return true;
}

static void add_value(pool *memory, const option *o, const option_value *v, const char **name,
                      const char **label)
{
    *name = format(memory, "%s-%s-%s", *name, plain_form(memory, o->name),
                   o->has_plain_values ? v->words : format(memory, "%td", v - o->values + 1));
    *label = format(memory, "%s, %s = %s", *label, o->name, v->words);
}

/* The first option changes fastest, so that a series stands together. */
static method_spec combination(pool *memory, const cJSON *json, method_spec m,
                               const option *options, size_t count, int number)
{
    SCOPED_POOL(scratch);
    cJSON *const given = json_object(&scratch);
    const option_value *const first = &options->values[number % options->count];
    m.varied = (variation){.option = options->name,
                           .words = first->words,
                           .value = options->is_numeric ? first->json->valuedouble : (double)NAN,
                           .rank = number % options->count,
                           .ranks = options->count,
                           .series = m.name,
                           .series_label = m.label,
                           .series_number = number / options->count};
    inherit(given, json_get(json, "options"));
    for (const option *o = options; o < options + count; number /= o++->count) {
        const option_value *const v = &o->values[number % o->count];
        cJSON_AddItemToObject(given, o->name, cJSON_Duplicate(v->json, true));
        add_value(memory, o, v, &m.name, &m.label);
        if (o > options)
            add_value(memory, o, v, &m.varied.series, &m.varied.series_label);
    }
    m.code.options = printed(memory, given);
    return m;
}

bool expand_vary(pool *memory, const cJSON *json, const method_spec *m, size_t most,
                 method_spec **all, size_t *count, error *e)
{
    option *options = NULL;
    size_t option_count = 0;
    double combinations = 1;
    const cJSON *list = NULL;
    cJSON_ArrayForEach (list, json_get(json, "vary")) {
        if (json_get(json_get(json, "options"), list->string))
            return fail(e, BAD_INPUT, "\"%s\" is in both \"options\" and \"vary\"", list->string);
        if ((combinations *= cJSON_GetArraySize(list)) > (double)most)
            return fail(e, BAD_INPUT,
                        "vary: its values make more than the limit of %zu combinations", most);
        if (!read_option(memory, list, APPEND(memory, options, option_count), e))
            return false;
    }
    if (json_get(json, "vary") && !options)
        return fail(e, BAD_INPUT, "vary: it names no option; write it as {\"step\": [0.1, 0.2]}");
    *all = NULL;
    *count = 0;
    for (int number = 0; number < combinations; number++) {
        const method_spec made =
            options ? combination(memory, json, *m, options, option_count, number) : *m;
        if (options && strlen(made.name) > LONGEST_NAME)
            return fail(e, BAD_INPUT, "vary: its options make too long a name for a file: %.80s...",
                        made.name);
        *APPEND(memory, *all, *count) = made;
    }
    return true;
}
