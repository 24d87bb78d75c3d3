/* The part of JSON Schema that the config's schema uses. The branches of an anyOf differ in their
 * type, in their first required key, or in that key's constant. */
#include "experiments/config/schema.h"

#include "experiments/model/claims.h"

#include <math.h>
#include <regex.h>
#include <string.h>

static const unsigned char schema_text[] = {
#include "config.schema.json.inc"
};

enum { MOST_WORDS = 32, MOST_KEYS = 1000 };

typedef struct {
    pool *memory;
    const cJSON *definitions;
    error *e;
} checker;

typedef struct {
    const char *word[MOST_WORDS];
    size_t count;
} word_list;

static bool check(const checker *c, const cJSON *rule, const cJSON *value, const char *path);

static void add_word(word_list *list, const char *word)
{
    for (size_t i = 0; i < list->count; i++)
        if (same(list->word[i], word))
            return;
    if (word && list->count < MOST_WORDS)
        list->word[list->count++] = word;
}

/* The keys of an object, or the strings of an array. */
static void add_words(word_list *list, const cJSON *items)
{
    const cJSON *item = NULL;
    cJSON_ArrayForEach (item, items)
        add_word(list, cJSON_IsObject(items) ? item->string : item->valuestring);
}

static bool placed(const checker *c, const char *path)
{
    return *path ? fail_at(c->e, "%s", path) : false;
}

static bool unknown(const checker *c, const char *path, const char *kind, const char *word,
                    const word_list *known)
{
    error_set(c->e, BAD_INPUT, "unknown %s \"%.80s\"", kind, word);
    suggest(c->e, word, known->word, known->count);
    return placed(c, path);
}

static const cJSON *resolved(const checker *c, const cJSON *rule)
{
    const char *const reference = json_string(rule, "$ref", NULL);
    return reference ? json_get(c->definitions, strrchr(reference, '/') + 1) : rule;
}

static const char *type_of(const cJSON *value)
{
    return cJSON_IsObject(value)   ? "object"
           : cJSON_IsArray(value)  ? "array"
           : cJSON_IsString(value) ? "string"
           : cJSON_IsNumber(value) ? "number"
           : cJSON_IsBool(value)   ? "boolean"
                                   : "null";
}

/* Gathers the branches of nested anyOfs. A rule without one is its own only branch. */
static void list_branches(const checker *c, const cJSON *rule, const cJSON **branches,
                          size_t *count)
{
    rule = resolved(c, rule);
    const cJSON *branch = NULL;
    if (!json_get(rule, "anyOf") && *count < MOST_WORDS)
        branches[(*count)++] = rule;
    cJSON_ArrayForEach (branch, json_get(rule, "anyOf"))
        list_branches(c, branch, branches, count);
}

static const char *first_required(const cJSON *rule)
{
    return cJSON_GetStringValue(cJSON_GetArrayItem(json_get(rule, "required"), 0));
}

static const char *constant_of(const cJSON *rule)
{
    return json_string(json_get(json_get(rule, "properties"), first_required(rule)), "const", NULL);
}

static bool explain_no_branch(const checker *c, const cJSON **branches, size_t count,
                              const cJSON *value, const char *path)
{
    word_list keys = {0};
    word_list leading = {0};
    word_list constants = {0};
    const char *tag = NULL;
    for (size_t i = 0; i < count; i++) {
        add_words(&keys, json_get(branches[i], "properties"));
        add_word(&leading, first_required(branches[i]));
        if (json_get(value, first_required(branches[i]))) {
            tag = first_required(branches[i]);
            add_word(&constants, constant_of(branches[i]));
        }
    }
    if (tag)
        return unknown(c, path, tag, json_string(value, tag, ""), &constants);
    const cJSON *item = NULL;
    cJSON_ArrayForEach (item, value) {
        word_list with_item = keys;
        add_word(&with_item, item->string);
        if (with_item.count > keys.count)
            return unknown(c, path, "key", item->string, &keys);
    }
    error_set(c->e, BAD_INPUT, "needs one of the keys");
    for (size_t i = 0; i < leading.count; i++)
        error_append(c->e, "%s \"%s\"", i ? "," : "", leading.word[i]);
    return placed(c, path);
}

static const cJSON *choose_branch(const checker *c, const cJSON *rule, const cJSON *value,
                                  const char *path)
{
    const cJSON *branches[MOST_WORDS];
    size_t count = 0;
    size_t fitting = 0;
    word_list types = {0};
    list_branches(c, rule, branches, &count);
    for (size_t i = 0; i < count; i++) {
        const char *const type = json_string(branches[i], "type", "");
        add_word(&types, type);
        if (same(same(type, "integer") ? "number" : type, type_of(value)))
            branches[fitting++] = branches[i];
    }
    for (size_t i = 0; i < fitting; i++) {
        const cJSON *const tag = json_get(value, first_required(branches[i]));
        if (fitting == 1 || (tag && (!constant_of(branches[i]) ||
                                     same(constant_of(branches[i]), tag->valuestring))))
            return branches[i];
    }
    if (fitting > 0) {
        explain_no_branch(c, branches, fitting, value, path);
        return NULL;
    }
    error_set(c->e, BAD_INPUT, "expected");
    for (size_t i = 0; i < types.count; i++)
        error_append(c->e, "%s %s", i ? " or" : "", types.word[i]);
    error_append(c->e, ", found %s", type_of(value));
    placed(c, path);
    return NULL;
}

static bool check_number(const checker *c, const cJSON *rule, double number, const char *path)
{
    const bool whole = same(json_string(rule, "type", ""), "integer");
    const double least = json_number(rule, "minimum", 0);
    const double most = json_number(rule, "maximum", 0);
    return (number >= least && number <= most && (!whole || number == floor(number))) ||
           fail(c->e, BAD_INPUT,
                "%s: %.12g is out of range; expected a %snumber from %.12g to %.12g", path, number,
                whole ? "whole " : "", least, most);
}

static bool matches(const char *pattern, const char *string)
{
    regex_t compiled;
    if (regcomp(&compiled, pattern, REG_EXTENDED | REG_NOSUB) != 0)
        out_of_memory();
    const bool found = regexec(&compiled, string, 0, NULL, 0) == 0;
    regfree(&compiled);
    return found;
}

static bool check_string(const checker *c, const cJSON *rule, const char *string, const char *path)
{
    word_list known = {0};
    add_words(&known, json_get(rule, json_get(rule, "enum") ? "enum" : "examples"));
    const char *const pattern = json_string(rule, "pattern", NULL);
    bool valid = pattern ? matches(pattern, string) : known.count == 0;
    for (size_t i = 0; i < known.count; i++)
        valid |= same(known.word[i], string);
    if (!valid && known.count > 0)
        return unknown(c, path, "value", string, &known);
    if (!valid)
        return fail(c->e, BAD_INPUT, "%s: expected %s; found \"%.80s\"", path,
                    json_string(rule, "$comment", pattern), string);
    double characters = 0;
    for (; *string; string++)
        characters += (*string & 0xC0) != 0x80;
    const double most = json_number(rule, "maxLength", INFINITY);
    return characters <= most || fail(c->e, BAD_INPUT, "%s: longer than %g characters", path, most);
}

static bool check_array(const checker *c, const cJSON *rule, const cJSON *array, const char *path)
{
    const int count = cJSON_GetArraySize(array);
    const double least = json_number(rule, "minItems", 0);
    const double most = json_number(rule, "maxItems", 0);
    if (count < least || count > most)
        return fail(c->e, BAD_INPUT, "%s: has %d items; expected at %s %g", path, count,
                    count < least ? "least" : "most", count < least ? least : most);
    int i = 0;
    const cJSON *const checked = json_get(rule, "items") ? array : NULL, *item = NULL;
    cJSON_ArrayForEach (item, checked)
        if (!check(c, json_get(rule, "items"), item, format(c->memory, "%s[%d]", path, i++)))
            return false;
    return true;
}

static bool check_object(const checker *c, const cJSON *rule, const cJSON *object, const char *path)
{
    const cJSON *const properties = json_get(rule, "properties");
    word_list known = {0};
    add_words(&known, properties);
    if (cJSON_GetArraySize(object) > MOST_KEYS)
        return fail(c->e, BAD_INPUT, "more than %d keys", MOST_KEYS) || placed(c, path);
    const cJSON *item = NULL;
    cJSON_ArrayForEach (item, object) {
        const cJSON *const inner = properties ? json_get(properties, item->string)
                                              : json_get(rule, "additionalProperties");
        if (cJSON_IsTrue(inner))
            continue;
        if (!inner)
            return unknown(c, path, "key", item->string, &known);
        if (json_get(object, item->string) != item)
            return fail(c->e, BAD_INPUT, "duplicate key \"%s\"", item->string) || placed(c, path);
        if (!check(c, inner, item,
                   format(c->memory, "%s%s%s", path, *path ? "." : "", item->string)))
            return false;
    }
    cJSON_ArrayForEach (item, json_get(rule, "required"))
        if (!json_get(object, item->valuestring))
            return fail(c->e, BAD_INPUT, "the key \"%s\" is missing", item->valuestring) ||
                   placed(c, path);
    return true;
}

static bool check(const checker *c, const cJSON *rule, const cJSON *value, const char *path)
{
    if (!(rule = choose_branch(c, rule, value, path)))
        return false;
    if (cJSON_IsNumber(value))
        return check_number(c, rule, value->valuedouble, path);
    if (cJSON_IsString(value))
        return check_string(c, rule, value->valuestring, path);
    if (cJSON_IsArray(value))
        return check_array(c, rule, value, path);
    return !cJSON_IsObject(value) || check_object(c, rule, value, path);
}

static cJSON *empty_enum(cJSON *schema, const char *definition)
{
    cJSON *const rule = cJSON_GetObjectItem(cJSON_GetObjectItem(schema, "$defs"), definition);
    cJSON_DeleteItemFromObject(rule, "enum");
    return cJSON_AddArrayToObject(rule, "enum");
}

/* The tables have the last word. The file's own lists are for editors, and `make schema` sets them.
 */
static void list_names(cJSON *schema)
{
    cJSON *names = empty_enum(schema, "metric");
    for (const metric *m = metrics; m->name; m++)
        cJSON_AddItemToArray(names, cJSON_CreateString(m->name));
    names = empty_enum(schema, "claim_kind");
    for (const claim_kind *kind = claim_kinds; kind->name; kind++)
        cJSON_AddItemToArray(names, cJSON_CreateString(kind->name));
}

bool schema_check(const cJSON *config, error *e)
{
    SCOPED_POOL(memory);
    text source = {&memory};
    text_append(&source, schema_text, sizeof schema_text);
    cJSON *const schema = json_parse(&memory, &source, e);
    if (schema)
        list_names(schema);
    return schema && check(&(checker){&memory, json_get(schema, "$defs"), e}, schema, config, "");
}
