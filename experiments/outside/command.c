/* The command behind an outside method. A function is run by a small program from runners/. */
#include "experiments/machine.h"
#include "experiments/outside/outside.h"
#include "support/files.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
    pool *memory;
    char **words;
    size_t count;
} command_line;

static void add_word(command_line *line, const char *word)
{
    *APPEND(line->memory, line->words, line->count) =
        word ? format(line->memory, "%s", word) : NULL;
}

/* A path in the variable is meant from where rsmar was started. A virtual environment's interpreter
 * is a link that must not be followed. */
static const char *interpreter(pool *memory, const char *variable, const char *otherwise)
{
    const char *const name = getenv(variable);
    if (!name || !*name)
        return otherwise;
    return *name == '/' || !strchr(name, '/')
               ? name
               : format(memory, "%s/%s", absolute_path(memory, "."), name);
}

char **outside_command(pool *memory, const method_spec *m)
{
    command_line line = {memory};
    if (m->origin == PYTHON_FUNCTION) {
        add_word(&line, interpreter(memory, "RSMAR_PYTHON", "python3"));
        add_word(&line, "-B");
        add_word(&line, installed_file(memory, "runners/run_python.py"));
        add_word(&line, m->function);
    } else if (m->origin == OCTAVE_FUNCTION) {
        add_word(&line, interpreter(memory, "RSMAR_OCTAVE", "octave-cli"));
        add_word(&line, "--quiet");
        add_word(&line, "--no-history");
        add_word(&line, installed_file(memory, "runners/run_octave.m"));
        add_word(&line, format(memory, "%s%s", *m->file == '/' ? "" : "./", m->file));
    }
    const cJSON *word = NULL;
    cJSON_ArrayForEach (word, json_get(m->json, "command"))
        add_word(&line, word->valuestring);
    add_word(&line, NULL);
    return line.words;
}

static const char *hash_of_program(pool *memory, const char *name)
{
    char *folders = format(memory, "%s", getenv("PATH") ? getenv("PATH") : "");
    for (const char *folder; (folder = strsep(&folders, ":"));)
        if (file_exists(format(memory, "%s/%s", folder, name)))
            return hash_of_file(memory, format(memory, "%s/%s", folder, name));
    return "";
}

const char *outside_inputs(pool *memory, const curve *c)
{
    const method_spec *const m = c->method;
    const char *const config_path = c->scenario->config->path;
    const cJSON *const options = json_get(m->json, "options");
    char **const words = outside_command(memory, m);
    text inputs = {memory};
    text_printf(&inputs, "%s %d %s",
                options ? (char *)pool_adopt(memory, cJSON_PrintUnformatted(options), free) : "",
                m->info->lifts, absolute_path(memory, folder_of(memory, config_path)));
    if (m->origin == PROGRAM && !strchr(*words, '/'))
        text_printf(&inputs, "\n%s", hash_of_program(memory, *words));
    for (size_t i = 0; words[i]; i++)
        text_printf(&inputs, "\n%s %s", words[i],
                    hash_of_file(memory, path_beside(memory, config_path, words[i])));
    return short_hash(memory, digest_of(inputs.data, inputs.length));
}

const char *outside_description(pool *memory, const method_spec *m)
{
    if (m->origin != PROGRAM)
        return m->origin == PYTHON_FUNCTION ? format(memory, "the Python function %s", m->function)
                                            : format(memory, "the Octave function in %s", m->file);
    text words = {memory};
    text_add(&words, "the program");
    for (char **word = outside_command(memory, m); *word; word++)
        text_printf(&words, **word && !strchr(*word, ' ') ? " %s" : " \"%s\"", *word);
    return words.data;
}
