/* The command behind a user's code. A function is run by a small program from runners/. */
#include "experiments/run/outside/code.h"
#include "support/files.h"
#include "support/machine.h"
#include "support/progress.h"

#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>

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

char **code_command(pool *memory, const method_spec *m)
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

code_call call_of(const curve *c)
{
    const case_spec *const spec = &c->scenario->spec;
    return (code_call){c->scenario->config, c->method,
                       spec->metric == RESIDUAL ? spec->settings.tolerance : 0};
}

/* An interpreter is large, and the runner names the versions that matter. */
dependencies sources_of_command(pool *memory, const code_call *call)
{
    const method_spec *const m = call->spec;
    char **const words = code_command(memory, m);
    dependencies d = {0};
    if (m->origin == PROGRAM)
        add_source(memory, call, program_on_path(memory, *words), &d);
    if (m->code.file)
        add_source(memory, call, m->code.file, &d);
    for (size_t i = 1; words[i]; i++)
        add_source(memory, call, words[i], &d);
    return d;
}

static char **environment_of(pool *memory, const code_call *call, const char *const *further)
{
    command_line settings = {memory};
    add_word(&settings, format(memory, "RSMAR_OPTIONS=%s", call->spec->code.options));
    add_word(&settings, format(memory, "RSMAR_CONFIG_VERSION=%d", call->config->version));
    add_word(&settings, format(memory, "RSMAR_TOLERANCE=%.17g", call->tolerance));
    if (call->spec->settings.is_rerun)
        add_word(&settings, "RSMAR_RERUN=1");
    do
        add_word(&settings, *further);
    while (*further++);
    return settings.words;
}

child *code_start(pool *memory, const code_call *call, const char *const *settings, error *e)
{
    const method_spec *const m = call->spec;
    child *const c =
        child_start(memory, code_command(memory, m), folder_of(memory, call->config->path),
                    environment_of(memory, call, settings), e);
    if (!c && m->origin != PROGRAM)
        error_append(e, "; install it, or name another in %s",
                     m->origin == PYTHON_FUNCTION ? "RSMAR_PYTHON" : "RSMAR_OCTAVE");
    if (c)
        c->deadline = seconds_now() + m->code.timeout;
    return c;
}

const char *code_inputs(pool *memory, const code_call *call)
{
    char **const words = code_command(memory, call->spec);
    text inputs = {memory};
    text_printf(&inputs, "%s\n%s\n%s\n%s",
                absolute_path(memory, folder_of(memory, call->config->path)),
                program_on_path(memory, *words), variable("PYTHONPATH"), variable("OCTAVE_PATH"));
    for (char **word = words; *word; word++)
        text_printf(&inputs, "\n%s", *word);
    for (char **setting = environment_of(memory, call, (const char *[]){NULL}); *setting; setting++)
        text_printf(&inputs, "\n%s", *setting);
    return short_hash(memory, digest_of(inputs.data, inputs.length));
}

const char *last_line_of_log(child *c)
{
    const text *const log = &c->log;
    size_t end = log->length;
    while (end > 0 && strchr("\r\n ", log->data[end - 1]))
        end--;
    size_t start = end;
    while (start > 0 && log->data[start - 1] != '\n')
        start--;
    return format(log->memory, "%s%.*s", end > 0 ? ": " : "", (int)(end - start),
                  log->data + start);
}

bool check_exit(child *c, const char *who, error *e)
{
    if (WIFSIGNALED(c->status))
        return fail(e, NOT_MET, "%s was ended by signal %d (%s)%s", who, WTERMSIG(c->status),
                    strsignal(WTERMSIG(c->status)), last_line_of_log(c));
    return WEXITSTATUS(c->status) == 0 ||
           fail(e, WEXITSTATUS(c->status) == UNAVAILABLE ? UNAVAILABLE : NOT_MET,
                "%s failed with status %d%s", who, WEXITSTATUS(c->status), last_line_of_log(c));
}

const char *code_description(pool *memory, const method_spec *m)
{
    if (m->origin != PROGRAM)
        return m->origin == PYTHON_FUNCTION
                   ? format(memory, "the Python function %s", m->code.function)
                   : format(memory, "the Octave function in %s", m->code.file);
    text words = {memory};
    text_add(&words, "the program");
    for (char **word = code_command(memory, m); *word; word++)
        text_printf(&words, **word && !strchr(*word, ' ') ? " %s" : " \"%s\"", *word);
    return words.data;
}
