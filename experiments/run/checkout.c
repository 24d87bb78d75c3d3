#include "experiments/run/checkout.h"

#include "experiments/run/outside/child.h"
#include "support/files.h"
#include "support/progress.h"

#include <string.h>

enum { PATIENCE = 20 }; /* seconds */

typedef struct {
    pool *memory;
    const char *folder;
    char **settings; /* of git's environment, ended by NULL */
    size_t setting_count, override_count;
} repository;

static bool is_in_repository(pool *memory, const char *folder)
{
    for (; !file_exists(format(memory, "%s/.git", folder)); folder = folder_of(memory, folder))
        if (strlen(folder) <= 1)
            return false;
    return true;
}

static void set_variable(repository *r, char *setting)
{
    *APPEND(r->memory, r->settings, r->setting_count) = setting;
}

static void override(repository *r, const char *key, const char *value)
{
    set_variable(r, format(r->memory, "GIT_CONFIG_KEY_%zu=%s", r->override_count, key));
    set_variable(r, format(r->memory, "GIT_CONFIG_VALUE_%zu=%s", r->override_count++, value));
}

/* The command's output, whose entries end with NULs. False if it fails. */
static bool ask_git(const repository *r, const char *arguments, text *answer)
{
    SCOPED_POOL(memory);
    char *rest = format(&memory, "git --no-optional-locks -c core.fsmonitor= %s", arguments);
    char **words = NULL, **const settings = NEW(&memory, char *, r->setting_count + 2);
    for (size_t count = 0; (*APPEND(&memory, words, count) = next_word(&rest));)
        continue;
    memcpy(settings, r->settings, r->setting_count * sizeof *settings);
    settings[r->setting_count] = format(&memory, "GIT_CONFIG_COUNT=%zu", r->override_count);
    error ignored;
    child *const git = child_start(&memory, words, r->folder, settings, &ignored);
    if (!git)
        return false;
    git->deadline = seconds_now() + PATIENCE;
    child_read_all(git, answer);
    child_wait(git);
    return git->has_exited && git->status == 0;
}

static const char *next_entry(const char *entry)
{
    return entry + strlen(entry) + 1;
}

/* A repository's own settings can name programs for git to run on its files. A config's code runs
 * only with --allow-code, so these must not run either. */
static bool disable_filters(repository *r)
{
    text keys = {r->memory};
    if (!ask_git(r, "config --list --name-only -z", &keys))
        return false;
    for (const char *key = keys.data; key < keys.data + keys.length; key = next_entry(key))
        if (starts_with(key, "filter."))
            override(r, key, ends_with(key, ".required") ? "false" : "");
    return true;
}

static bool tracks_all(const repository *r, const char *config_path, const char *results)
{
    text files = {r->memory};
    const char *const skipped = format(r->memory, "%s/", absolute_path(r->memory, results));
    const bool holds_config = starts_with(config_path, skipped);
    bool has_config = false;
    if (!ask_git(r, "ls-files -t -z --cached --others --exclude-standard", &files))
        return false;
    for (const char *f = files.data; f < files.data + files.length; f = next_entry(f)) {
        const char *const path = format(r->memory, "%s/%s", r->folder, f + strlen("? "));
        if (*f == '?' && (holds_config || !starts_with(path, skipped)))
            return false;
        has_config |= same(path, config_path);
    }
    return has_config;
}

checkout checkout_of(pool *memory, const char *config_path, const char *results)
{
    SCOPED_POOL(scratch);
    static const char header[] = "# branch.oid ";
    repository r = {&scratch, absolute_path(&scratch, folder_of(&scratch, config_path))};
    text status = {&scratch};
    set_variable(&r, format(&scratch, "GIT_NO_LAZY_FETCH=1"));
    if (!is_in_repository(&scratch, r.folder) || !disable_filters(&r) ||
        !ask_git(&r,
                 "status --porcelain=v2 -z --branch -uno --no-renames --ignore-submodules=dirty",
                 &status))
        return (checkout){0};
    checkout found = {
        .is_clean =
            tracks_all(&r, format(&scratch, "%s/%s", r.folder, base_name(config_path)), results)};
    for (const char *s = status.data; s < status.data + status.length; s = next_entry(s)) {
        if (starts_with(s, header) && !strstr(s, "(initial)"))
            found.commit = copy_of(memory, s + strlen(header));
        found.is_clean &= *s == '#';
    }
    return found;
}
