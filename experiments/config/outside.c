/* The entries of "methods" that are a function, a program or a stored history. */
#include "experiments/config/parts.h"
#include "support/files.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

static const char *const origin_keys[] = {"method", "python", "octave", "command", "history"};

static const char *stem_of(pool *memory, const char *path)
{
    const char *const file = base_name(path), *const dot = strrchr(file, '.');
    return format(memory, "%.*s", (int)(dot && dot > file ? (size_t)(dot - file) : strlen(file)),
                  file);
}

static bool read_python(pool *memory, const cJSON *json, method_spec *m, error *e)
{
    m->code.function = json_string(json, "python", "");
    const char *const colon = strrchr(m->code.function, ':');
    if (!colon || colon == m->code.function || !colon[1])
        return fail(e, BAD_INPUT,
                    "python: expected FILE.py:FUNCTION or MODULE:FUNCTION; found \"%.80s\"",
                    m->code.function);
    const char *const source =
        format(memory, "%.*s", (int)(colon - m->code.function), m->code.function);
    m->code.file = ends_with(source, ".py") ? source : NULL;
    m->name = colon + 1;
    return true;
}

static bool read_octave(pool *memory, const cJSON *json, method_spec *m, error *e)
{
    m->code.file = json_string(json, "octave", "");
    m->name = m->code.function = stem_of(memory, m->code.file);
    bool is_name = ends_with(m->code.file, ".m") && !isdigit((unsigned char)*m->name);
    for (const char *c = m->name; *c; c++)
        is_name &= isalnum((unsigned char)*c) || *c == '_';
    return is_name || fail(e, BAD_INPUT,
                           "octave: expected a file NAME.m, which holds the function NAME; found "
                           "\"%.80s\"",
                           m->code.file);
}

static void read_code(pool *memory, const cJSON *json, code_spec *code)
{
    enum { DEFAULT_TIMEOUT = 60 };
    const cJSON *const options = json_get(json, "options");
    code->command = read_names(memory, json_get(json, "command"));
    code->options = options ? pool_adopt(memory, cJSON_PrintUnformatted(options), free) : "{}";
    code->timeout = json_number(json, "timeout", DEFAULT_TIMEOUT);
}

static bool read_stored(pool *memory, const cJSON *json, stored_spec *s, error *e)
{
    *s = (stored_spec){.is_relative = read_statement(json, "relative"),
                       .first_step = json_count(json, "first_step", -1),
                       .stride = json_count(json, "stride", -1),
                       .solve = json_count(json, "solve", -1),
                       .products_per_step = json_number(json, "products_per_step", -1)};
    const cJSON *item = NULL;
    cJSON_ArrayForEach (item, json_get(json, "history"))
        *APPEND(memory, s->files, s->file_count) = (text_pair){item->string, item->valuestring};
    cJSON_ArrayForEach (item, json_get(json, "columns"))
        *APPEND(memory, s->columns, s->column_count) =
            (column_choice){item->string, item->valuestring, item->valueint};
    return parse_layout(json_string(json, "layout", NULL), NULL, &s->layout, e);
}

bool read_outside_method(pool *memory, const cJSON *json, method_spec *m, error *e)
{
    m->origin = PYTHON_FUNCTION;
    while (m->origin < STORED_HISTORY && !json_get(json, origin_keys[m->origin]))
        m->origin++;
    m->name = m->origin == PROGRAM ? stem_of(memory, json_get(json, "command")->child->valuestring)
                                   : "stored";
    if ((m->origin == PYTHON_FUNCTION && !read_python(memory, json, m, e)) ||
        (m->origin == OCTAVE_FUNCTION && !read_octave(memory, json, m, e)))
        return false;
    m->name = json_string(json, "name", m->name);
    m->label = json_string(json, "label", m->name);
    rsmar_method_info *const info = NEW(memory, rsmar_method_info, 1);
    info->name = origin_keys[m->origin];
    info->lifts = is_code(m) && !cJSON_IsFalse(json_get(json, "lift"));
    m->info = info;
    m->settings = (method_settings){.lifts = info->lifts, .is_rerun = json_flag(json, "rerun")};
    read_code(memory, json, &m->code);
    if (!read_stored(memory, json, &m->stored, e))
        return false;
    return (*m->name && *m->name != '.' && !strpbrk(m->name, "/\\")) ||
           fail(e, BAD_INPUT, "the method needs a \"name\"");
}

static bool has_case(const config *c, const char *key)
{
    const char *const name = c->is_sweep && strchr(key, '/') ? strchr(key, '/') + 1 : key;
    for (size_t i = 0; i < c->case_count; i++)
        if (same(c->cases[i].name, name) || same(c->cases[i].folder, name))
            return true;
    return false;
}

bool check_history_cases(const config *c, const method_spec *m, error *e)
{
    for (const text_pair *file = m->stored.files; file < m->stored.files + m->stored.file_count;
         file++)
        if (!has_case(c, file->key))
            return fail(e, BAD_INPUT, "%s.history: the config has no case \"%s\"", m->place,
                        file->key);
    return true;
}

bool check_outside_files(const config *c, const method_spec *m, error *e)
{
    SCOPED_POOL(memory);
    if (m->code.file && !file_exists(path_beside(&memory, c->path, m->code.file)))
        return fail(e, BAD_INPUT, "%s.%s: there is no file %s", m->place, m->info->name,
                    path_beside(&memory, c->path, m->code.file));
    for (const text_pair *file = m->stored.files; file < m->stored.files + m->stored.file_count;
         file++) {
        const char *const path = path_beside(&memory, c->path, file->value);
        if (!file_exists(path))
            return fail(e, BAD_INPUT, "%s.history.%s: there is no file %s", m->place, file->key,
                        path);
    }
    return true;
}
