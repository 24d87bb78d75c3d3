/* rsmar init: a study of one's own, from the files in study/. */
#include "experiments/commands/commands.h"
#include "experiments/commands/requirements.h"
#include "support/files.h"
#include "support/machine.h"

#include <stdlib.h>

static const struct {
    const char *template, *name;
} files[] = {{"README.md", "README.md"},  {"study.json", "study.json"},
             {"method.py", "method.py"},  {"Makefile", "Makefile"},
             {"gitignore", ".gitignore"}, {"workflow.yml", ".github/workflows/check.yml"}};

/* The study then finds this rsmar even if it is not on the PATH. That of a pip install is started
 * by a command that also chooses its Python. */
static bool write_local_settings(const char *folder, error *e)
{
    SCOPED_POOL(memory);
    text settings = {&memory};
    text_add(&settings, "# The rsmar that wrote this study. Git ignores this file.\nRSMAR ?= ");
    const char *const launcher = getenv("RSMAR_COMMAND");
    for (const char *c = launcher ? launcher : program_path(&memory); *c; c++)
        text_printf(&settings, "%s%c", *c == '$' ? "$" : *c == '#' ? "\\" : "", *c);
    text_add(&settings, "\n");
    const char *const path = format(&memory, "%s/local.mk", folder);
    return file_exists(path) || write_file(path, &settings, e);
}

static bool write_study(pool *memory, const char *folder, error *e)
{
    for (size_t i = 0; i < COUNT(files); i++)
        if (file_exists(format(memory, "%s/%s", folder, files[i].name)))
            return fail(e, BAD_INPUT, "%s/%s exists, and would be replaced; name a new folder",
                        folder, files[i].name);
    for (size_t i = 0; i < COUNT(files); i++) {
        if (!copy_file(installed_file(memory, format(memory, "study/%s", files[i].template)),
                       format(memory, "%s/%s", folder, files[i].name), e)) {
            e->status = UNAVAILABLE;
            return false;
        }
    }
    return write_local_settings(folder, e) && write_requirements(folder, e);
}

static exit_status init(const invocation *call)
{
    const char *const folder = call->operands[0];
    error e;
    if (!(*folder || fail(&e, BAD_INPUT, "init: the folder needs a name")) ||
        !write_study(call->memory, folder, &e))
        return error_print(&e);
    printf("Wrote a study in %s. There, edit method.py and study.json, and then run\n"
           "  make figures baselines check\n",
           folder);
    return DONE;
}

const command init_command = {
    "init", "DIR", "Start a study of a method of your own", 1, 1, (const flag[]){{0}}, init};
