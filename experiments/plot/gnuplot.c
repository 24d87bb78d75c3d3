#include "experiments/plot/gnuplot.h"

#include "support/files.h"
#include "support/machine.h"
#include "support/platform.h"

#include <ctype.h>
#include <errno.h>
#include <fcntl.h>
#include <spawn.h>
#include <stdio.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

/* A template that left panel p empty exits with this plus p, after it has drawn the rest. */
enum { EMPTY_PANEL = 200 };

/* gnuplot exits with 0 on a full disk, so a picture counts only if it has its ending. */
static const struct {
    const char *extension, *ending;
} formats[] = {{"png", "IEND"}, {"pdf", "%%EOF"}, {"svg", "</svg>"}};

/* Whatever gnuplot might act on is written in octal, which it reads only as a character. So is a
 * digit after that, since gnuplot takes up to four digits for one escape. */
static void add_string(text *script, const char *string)
{
    bool escaped = false;
    text_add(script, "\"");
    for (const unsigned char *c = (const unsigned char *)string; *c; c++) {
        const bool is_color_mark = *c == '#' && c == (const unsigned char *)string;
        escaped = isdigit(*c)
                      ? escaped
                      : !(*c > 127 || isalpha(*c) || strchr(" ,./_-+()=:", *c) || is_color_mark);
        text_printf(script, escaped ? "\\%03o" : "%c", *c);
    }
    text_add(script, "\"");
}

static void add_value(text *script, const cJSON *value)
{
    if (cJSON_IsString(value))
        add_string(script, value->valuestring);
    else
        text_printf(script, "%.10g", cJSON_GetNumberValue(value));
}

static void add_table(text *script, const cJSON *rows)
{
    enum { LINE_WIDTH = 70 };
    text_printf(script, "\n%ss = %d\n", rows->string, cJSON_GetArraySize(rows));
    const cJSON *key = NULL;
    cJSON_ArrayForEach (key, rows->child) {
        size_t line_start = script->length;
        text_printf(script, "array %s_%s[%ss] = [", rows->string, key->string, rows->string);
        for (const cJSON *row = rows->child; row; row = row->next) {
            if (script->length > line_start + LINE_WIDTH) {
                line_start = script->length;
                text_add(script, "\\\n    ");
            }
            add_value(script, json_get(row, key->string));
            text_add(script, row->next ? ", " : "]\n");
        }
    }
}

static bool add_template(text *script, const char *name, error *e)
{
    text contents = {script->memory};
    if (!read_text_file(installed_file(script->memory, format(script->memory, "figures/%s", name)),
                        SIZE_MAX, &contents, e)) {
        e->status = UNAVAILABLE;
        return false;
    }
    text_printf(script, "\n%s", contents.data);
    return true;
}

static bool compose(text *script, const drawing *d, error *e)
{
    text_add(script, "# Written by rsmar. Run gnuplot on this file to draw the figure again.\nset "
                     "encoding utf8\nname = ");
    add_string(script, base_name(d->stem));
    text_printf(script, "\nif (!exists(\"formats\")) { formats = \"%s\" }\n",
                d->png_only ? "png" : "png pdf svg");
    text_printf(script, "empty_panel_status = %d\n", EMPTY_PANEL);
    const cJSON *setting = NULL;
    cJSON_ArrayForEach (setting, d->settings) {
        if (cJSON_IsArray(setting)) {
            add_table(script, setting);
            continue;
        }
        text_printf(script, "%s = ", setting->string);
        add_value(script, setting);
        text_add(script, "\n");
    }
    text_add(script, d->data ? d->data : "");
    return add_template(script, "style.gp", e) && add_template(script, d->template, e);
}

/* Returns 0, or the cause of the failure. */
static int start_gnuplot(pool *memory, const char *script, const char *suffix, const char *wanted,
                         pid_t *child)
{
    text definition = {memory};
    text_printf(&definition, "formats = \"%s\"; suffix = ", wanted);
    add_string(&definition, suffix);
    char *const arguments[] = {format(memory, "gnuplot"),
                               format(memory, "-d"),
                               format(memory, "-e"),
                               definition.data,
                               format(memory, "./%s", base_name(script)),
                               NULL};
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
    posix_spawn_file_actions_adddup2(&actions, STDERR_FILENO, STDOUT_FILENO);
    posix_spawn_file_actions_addchdir_np(&actions, folder_of(memory, script));
    const int cause = posix_spawnp(child, arguments[0], &actions, NULL, arguments, environ);
    posix_spawn_file_actions_destroy(&actions);
    return cause;
}

/* The PNG takes as long as the other two, so it gets a gnuplot of its own. Sets *empty to the
 * number of a panel in which nothing was drawn. */
static bool run_gnuplot(pool *memory, const drawing *d, const char *script, const char *suffix,
                        int *empty, error *e)
{
    static const char *const shares[] = {"png", "pdf svg"};
    pid_t children[COUNT(shares)];
    size_t started = 0;
    int cause = 0;
    while (cause == 0 && started < (d->png_only ? 1 : COUNT(shares))) {
        cause = start_gnuplot(memory, script, suffix, shares[started], &children[started]);
        started += cause == 0;
    }
    bool is_drawn = true;
    while (started > 0) {
        int status = 0;
        const bool exited = waitpid(children[--started], &status, 0) > 0 && WIFEXITED(status);
        if (exited && WEXITSTATUS(status) > EMPTY_PANEL)
            *empty = WEXITSTATUS(status) - EMPTY_PANEL;
        else
            is_drawn &= exited && status == 0;
    }
    if (cause != 0)
        return fail(e, UNAVAILABLE,
                    "cannot start gnuplot (%s); install gnuplot-nox, or pass --no-plot",
                    strerror(cause));
    return is_drawn || fail(e, UNAVAILABLE, "gnuplot failed on %s", script);
}

static bool is_whole(const char *path, const char *ending)
{
    enum { TAIL = 32 };
    SCOPED_POOL(memory);
    text picture = {&memory};
    error ignored;
    return read_file(path, SIZE_MAX, &picture, &ignored) && picture.length >= TAIL &&
           memmem(picture.data + picture.length - TAIL, TAIL, ending, strlen(ending));
}

bool draw(const drawing *d, error *e)
{
    SCOPED_POOL(memory);
    text script = {&memory};
    const char *const path = format(&memory, "%s.gp", d->stem);
    const char *const suffix = temporary_suffix(&memory);
    int empty = 0;
    bool drawn = compose(&script, d, e) && write_file(path, &script, e) &&
                 run_gnuplot(&memory, d, path, suffix, &empty, e);
    for (size_t i = 0; i < (d->png_only ? 1 : COUNT(formats)); i++) {
        const char *const picture = format(&memory, "%s.%s", d->stem, formats[i].extension);
        const char *const temporary = format(&memory, "%s%s", picture, suffix);
        if (drawn && !is_whole(temporary, formats[i].ending))
            drawn =
                fail(e, UNAVAILABLE, "%s: gnuplot did not finish it; is the disk full?", picture);
        if (drawn && rename(temporary, picture) != 0)
            drawn = fail(e, UNAVAILABLE, "%s: cannot write: %s", picture, strerror(errno));
        remove(temporary);
    }
    return drawn &&
           (empty == 0 || fail(e, NOT_MET,
                               "%s.png: panel %d is empty: no point of its curves is finite and "
                               "within its ranges",
                               d->stem, empty));
}
