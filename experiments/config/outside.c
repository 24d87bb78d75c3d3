/* The entries of "methods" that are a function, a program or a stored history. */
#include "experiments/config/config.h"
#include "support/files.h"

#include <ctype.h>
#include <string.h>

static const char *const origin_keys[] = {"method", "python", "octave", "command", "history"};

static const char *stem_of(pool *memory, const char *path)
{
    const char *const file = base_name(path), *const dot = strrchr(file, '.');
    return format(memory, "%.*s", (int)(dot && dot > file ? (size_t)(dot - file) : strlen(file)),
                  file);
}

static bool read_python(pool *memory, method_spec *m, error *e)
{
    m->function = json_string(m->json, "python", "");
    const char *const colon = strrchr(m->function, ':');
    if (!colon || colon == m->function || !colon[1])
        return fail(e, BAD_INPUT,
                    "python: expected FILE.py:FUNCTION or MODULE:FUNCTION; found \"%.80s\"",
                    m->function);
    const char *const source = format(memory, "%.*s", (int)(colon - m->function), m->function);
    m->file = ends_with(source, ".py") ? source : NULL;
    m->name = colon + 1;
    return true;
}

static bool read_octave(pool *memory, method_spec *m, error *e)
{
    m->file = json_string(m->json, "octave", "");
    m->name = m->function = stem_of(memory, m->file);
    bool is_name = ends_with(m->file, ".m") && !isdigit((unsigned char)*m->name);
    for (const char *c = m->name; *c; c++)
        is_name &= isalnum((unsigned char)*c) || *c == '_';
    return is_name || fail(e, BAD_INPUT,
                           "octave: expected a file NAME.m, which holds the function NAME; found "
                           "\"%.80s\"",
                           m->file);
}

bool config_outside_method(pool *memory, method_spec *m, error *e)
{
    m->origin = PYTHON_FUNCTION;
    while (m->origin < STORED_HISTORY && !json_get(m->json, origin_keys[m->origin]))
        m->origin++;
    m->name = m->origin == PROGRAM
                  ? stem_of(memory, json_get(m->json, "command")->child->valuestring)
                  : "stored";
    if ((m->origin == PYTHON_FUNCTION && !read_python(memory, m, e)) ||
        (m->origin == OCTAVE_FUNCTION && !read_octave(memory, m, e)))
        return false;
    m->name = json_string(m->json, "name", m->name);
    m->label = json_string(m->json, "label", m->name);
    rsmar_method_info *const info = NEW(memory, rsmar_method_info, 1);
    info->name = origin_keys[m->origin];
    info->lifts = is_code(m) && !cJSON_IsFalse(json_get(m->json, "lift"));
    m->info = info;
    rsmar_options_init(&m->options);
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
    const cJSON *item = NULL;
    cJSON_ArrayForEach (item, json_get(m->json, "history"))
        if (!has_case(c, item->string))
            return fail(e, BAD_INPUT, "%s.history: the config has no case \"%s\"", m->place,
                        item->string);
    return true;
}

bool check_outside_files(const config *c, const method_spec *m, error *e)
{
    SCOPED_POOL(memory);
    if (m->file && !file_exists(path_beside(&memory, c->path, m->file)))
        return fail(e, BAD_INPUT, "%s.%s: there is no file %s", m->place, m->info->name,
                    path_beside(&memory, c->path, m->file));
    const cJSON *item = NULL;
    cJSON_ArrayForEach (item, json_get(m->json, "history")) {
        const char *const path = path_beside(&memory, c->path, item->valuestring);
        if (!file_exists(path))
            return fail(e, BAD_INPUT, "%s.history.%s: there is no file %s", m->place, item->string,
                        path);
    }
    return true;
}
