#include "experiments/commands/requirements.h"

#include "experiments/run/outside/code.h"
#include "support/files.h"
#include "support/machine.h"

#include <string.h>

/* The version of Python on one line, and then the requirements; or NULL. The runner answers, since
 * it knows which Python will run the methods. */
static char *ask_for_versions(pool *lasting)
{
    SCOPED_POOL(memory);
    const method_spec runner = {
        .origin = PYTHON_FUNCTION,
        .code = {.function = "--requirements", .options = "{}", .timeout = 60}};
    const code_call call = {&(config){.path = "./"}, &runner};
    error ignored;
    text answer = {lasting};
    child *const python = code_start(&memory, &call, (const char *[]){ONE_THREAD, NULL}, &ignored);
    if (!python)
        return NULL;
    child_read_all(python, &answer);
    child_wait(python);
    return python->has_exited && python->status == 0 && answer.length > 0 ? answer.data : NULL;
}

static bool write_if_new(const char *folder, const char *name, const text *contents, error *e)
{
    const char *const path = format(contents->memory, "%s/%s", folder, name);
    return file_exists(path) || write_file(path, contents, e);
}

bool write_requirements(const char *folder, error *e)
{
    SCOPED_POOL(memory);
    text lines = {&memory}, origin = {&memory};
    text_add(&lines, "# The versions that the figures were made with. Add the packages that your "
                     "code imports.\n");
    if (!read_file(installed_file(&memory, "study/origin.txt"), SIZE_MAX, &origin, e))
        return false;
    if (origin.length == 0 || strstr(origin.data, "git+file:"))
        warn("%s/requirements.txt: warning: this rsmar knows no public address of its repository; "
             "write one there before you share the study",
             folder);
    text_add(&lines, origin.length > 0 ? origin.data : "# rsmar @ git+URL@COMMIT\n");
    char *versions = ask_for_versions(&memory);
    text python = {&memory};
    text_printf(&python, "%s\n", versions ? next_line(&versions) : "3");
    text_add(&lines, versions ? versions : "numpy\nscipy\n");
    return write_if_new(folder, "requirements.txt", &lines, e) &&
           write_if_new(folder, ".github/python-version", &python, e);
}
