/* The command behind an outside method. A function is run by a small program from runners/. */
#include "experiments/run/outside/outside.h"
#include "support/files.h"
#include "support/machine.h"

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
        add_word(&line, m->code.function);
    } else if (m->origin == OCTAVE_FUNCTION) {
        add_word(&line, interpreter(memory, "RSMAR_OCTAVE", "octave-cli"));
        add_word(&line, "--quiet");
        add_word(&line, "--no-history");
        add_word(&line, installed_file(memory, "runners/run_octave.m"));
        add_word(&line, format(memory, "%s%s", *m->code.file == '/' ? "" : "./", m->code.file));
    }
    for (size_t i = 0; i < m->code.command.count; i++)
        add_word(&line, m->code.command.names[i]);
    add_word(&line, NULL);
    return line.words;
}

static const char *variable(const char *name)
{
    return getenv(name) ? getenv(name) : "";
}

static const char *program_on_path(pool *memory, const char *name)
{
    char *folders = format(memory, "%s", variable("PATH"));
    for (const char *folder; !strchr(name, '/') && (folder = strsep(&folders, ":"));)
        if (file_exists(format(memory, "%s/%s", folder, name)))
            return format(memory, "%s/%s", folder, name);
    return name;
}

/* An interpreter is large, and the runner names the versions that matter. */
void add_command_sources(pool *memory, curve *c)
{
    const method_spec *const m = c->method;
    char **const words = outside_command(memory, m);
    if (m->origin == PROGRAM)
        add_source(memory, c, program_on_path(memory, *words));
    if (m->code.file)
        add_source(memory, c, m->code.file);
    for (size_t i = 1; words[i]; i++)
        add_source(memory, c, words[i]);
}

/* A history must not depend on the number of threads, so only a timed run has them all. */
char **outside_environment(pool *memory, const curve *c, bool is_timed)
{
    const case_spec *const spec = &c->scenario->spec;
    command_line settings = {memory};
    add_word(&settings, format(memory, "RSMAR_OPTIONS=%s", c->method->code.options));
    add_word(&settings, format(memory, "RSMAR_CONFIG_VERSION=%d", c->scenario->config->version));
    add_word(&settings, format(memory, "RSMAR_TOLERANCE=%.17g",
                               spec->metric == RESIDUAL ? spec->settings.tolerance : 0));
    if (c->method->settings.is_rerun)
        add_word(&settings, "RSMAR_RERUN=1");
    if (!is_timed) {
        add_word(&settings, "OMP_NUM_THREADS=1");
        add_word(&settings, "OPENBLAS_NUM_THREADS=1");
    }
    add_word(&settings, NULL);
    return settings.words;
}

const char *outside_inputs(pool *memory, const curve *c)
{
    char **const words = outside_command(memory, c->method);
    text inputs = {memory};
    text_printf(&inputs, "%s\n%s\n%s\n%s",
                absolute_path(memory, folder_of(memory, c->scenario->config->path)),
                program_on_path(memory, *words), variable("PYTHONPATH"), variable("OCTAVE_PATH"));
    for (char **word = words; *word; word++)
        text_printf(&inputs, "\n%s", *word);
    for (char **setting = outside_environment(memory, c, false); *setting; setting++)
        text_printf(&inputs, "\n%s", *setting);
    return short_hash(memory, digest_of(inputs.data, inputs.length));
}

const char *how_to_declare_products(const method_spec *m)
{
    return m->origin == PYTHON_FUNCTION   ? "declare the others with A.count(n)"
           : m->origin == OCTAVE_FUNCTION ? "declare the others with A('count', n)"
           : m->origin == PROGRAM         ? "give the others as in `iterate N PRODUCTS`"
                                          : "correct its column of products";
}

const char *outside_description(pool *memory, const method_spec *m)
{
    if (m->origin != PROGRAM)
        return m->origin == PYTHON_FUNCTION
                   ? format(memory, "the Python function %s", m->code.function)
                   : format(memory, "the Octave function in %s", m->code.file);
    text words = {memory};
    text_add(&words, "the program");
    for (char **word = outside_command(memory, m); *word; word++)
        text_printf(&words, **word && !strchr(*word, ' ') ? " %s" : " \"%s\"", *word);
    return words.data;
}
