#include "experiments/run/outside/child.h"

#include "support/machine.h"
#include "support/platform.h"
#include "support/progress.h"

#include <errno.h>
#include <fcntl.h>
#include <math.h>
#include <poll.h>
#include <signal.h>
#include <spawn.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

enum { MOST_LOG_BYTES = 65536, PIPE_BYTES = 1 << 20, READ_END = 0, WRITE_END = 1 };

void keep_process_group(void)
{
    char byte = 0;
    while (read(STDIN_FILENO, &byte, 1) > 0)
        continue;
    if (getpgrp() == getpid())
        kill(0, SIGKILL);
    _exit(0);
}

static void close_once(int *file)
{
    if (*file >= 0)
        close(*file);
    *file = -1;
}

static void release(void *object)
{
    child *const c = object;
    if (c->keeper > 0)
        kill(-c->keeper, SIGKILL);
    if (c->process > 0 && !c->has_exited) {
        kill(c->process, SIGKILL); /* it may have left the group */
        waitpid(c->process, NULL, 0);
    }
    if (c->keeper > 0)
        waitpid(c->keeper, NULL, 0);
    close_once(&c->input);
    close_once(&c->output);
    close_once(&c->errors);
    close_once(&c->lifeline);
}

/* Returns the child's end, or -1. */
static int open_pipe(int *ours, int our_end)
{
    int ends[2];
    if (!make_private_pipe(ends))
        return -1;
    *ours = ends[our_end];
    fcntl(*ours, F_SETFL, O_NONBLOCK);
    widen_pipe(*ours, PIPE_BYTES); /* a whole vector then passes without a wait */
    return ends[1 - our_end];
}

typedef struct {
    char *const *command, *const *environment;
    const char *folder;
    pid_t group;    /* 0 for a new one */
    int streams[3]; /* which it closes */
} launch;

/* Returns 0, or the cause of the failure. */
static int spawn(launch *l, pid_t *process)
{
    posix_spawn_file_actions_t actions;
    posix_spawnattr_t attributes;
    sigset_t ignored_here;
    int cause = 0;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_addchdir_np(&actions, l->folder);
    for (int i = 0; i < 3; i++)
        cause = l->streams[i] < 0 ? EMFILE
                : cause           ? cause
                                  : posix_spawn_file_actions_adddup2(&actions, l->streams[i], i);
    sigemptyset(&ignored_here);
    sigaddset(&ignored_here, SIGPIPE);
    sigaddset(&ignored_here, SIGXFSZ);
    posix_spawnattr_init(&attributes);
    posix_spawnattr_setsigdefault(&attributes, &ignored_here);
    posix_spawnattr_setpgroup(&attributes, l->group);
    posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETPGROUP | POSIX_SPAWN_SETSIGDEF);
    if (cause == 0)
        cause =
            posix_spawnp(process, *l->command, &actions, &attributes, l->command, l->environment);
    posix_spawnattr_destroy(&attributes);
    posix_spawn_file_actions_destroy(&actions);
    for (int i = 0; i < 3; i++)
        close_once(&l->streams[i]);
    return cause;
}

static char **environment_with(pool *memory, char *const *settings)
{
    char **all = NULL;
    size_t count = 0;
    for (char *const *s = settings; *s; s++)
        *APPEND(memory, all, count) = *s;
    for (char **inherited = environ; *inherited; inherited++) {
        char *const *s = settings;
        while (*s && strncmp(*s, *inherited, strcspn(*s, "=") + 1) != 0)
            s++;
        if (!*s)
            *APPEND(memory, all, count) = *inherited;
    }
    *APPEND(memory, all, count) = NULL;
    return all;
}

static int start_keeper(pool *memory, child *c)
{
    char *const command[] = {format(memory, "%s", program_path(memory)),
                             format(memory, KEEPER_ARGUMENT), NULL};
    launch keeper = {command,
                     environ,
                     "/",
                     0,
                     {open_pipe(&c->lifeline, WRITE_END), open("/dev/null", O_WRONLY | O_CLOEXEC),
                      open("/dev/null", O_WRONLY | O_CLOEXEC)}};
    return spawn(&keeper, &c->keeper);
}

child *child_start(pool *memory, char *const *command, const char *folder, char *const *settings,
                   error *e)
{
    child *const c = NEW(memory, child, 1);
    *c = (child){.input = -1, .output = -1, .errors = -1, .lifeline = -1, .log = {memory}};
    text_add(&c->log, "");
    pool_adopt(memory, c, release);
    signal(SIGPIPE, SIG_IGN); /* writing to a child that has ended is then an error, not our end */
    int cause = start_keeper(memory, c);
    if (cause == 0) {
        launch method = {command,
                         environment_with(memory, settings),
                         folder,
                         c->keeper,
                         {open_pipe(&c->input, WRITE_END), open_pipe(&c->output, READ_END),
                          open_pipe(&c->errors, READ_END)}};
        cause = spawn(&method, &c->process);
    }
    if (cause != 0)
        error_set(e, UNAVAILABLE, "cannot start %s: %s", *command, strerror(cause));
    return cause == 0 ? c : NULL;
}

/* Returns whether there was something to read. */
static bool read_log(child *c)
{
    char bytes[4096];
    const ssize_t got = c->errors < 0 ? 0 : read(c->errors, bytes, sizeof bytes);
    if (got == 0)
        close_once(&c->errors);
    if (got <= 0)
        return false;
    for (char *nul = bytes; (nul = memchr(nul, 0, (size_t)(bytes + got - nul)));)
        *nul = '?';
    text_append(&c->log, bytes, (size_t)got);
    if (c->log.length > (size_t)2 * MOST_LOG_BYTES) {
        memmove(c->log.data, c->log.data + c->log.length - MOST_LOG_BYTES, MOST_LOG_BYTES + 1);
        c->log.length = MOST_LOG_BYTES;
    }
    return true;
}

/* Waits until the file is ready, which -1 never is. A process that the child started may hold its
 * pipes open, so its own end is looked for as well. */
static bool await(child *c, int file, short event)
{
    const double longest_nap = file < 0 ? 0.001 : 0.05;
    while (c->state == CHILD_ANSWERS) {
        struct pollfd files[] = {{file, event}, {c->errors, POLLIN}};
        const double nap = c->has_exited ? 0 : fmin(c->deadline - seconds_now(), longest_nap);
        poll(files, COUNT(files), (int)ceil(1000 * fmax(nap, 0)));
        if (files[1].revents)
            read_log(c);
        if (seconds_now() > c->deadline)
            c->state = CHILD_IS_LATE;
        else if (files[0].revents)
            return true;
        else if (c->has_exited)
            c->state = CHILD_ENDED;
        else
            c->has_exited = waitpid(c->process, &c->status, WNOHANG) == c->process;
    }
    return false;
}

static size_t read_some(child *c, char *bytes, size_t most)
{
    while (await(c, c->output, POLLIN)) {
        const ssize_t got = read(c->output, bytes, most);
        if (got > 0)
            return (size_t)got;
        if (got == 0)
            c->state = CHILD_ENDED;
    }
    return 0;
}

bool child_read_line(child *c, char *line, size_t size)
{
    size_t length = 0;
    while (length + 1 < size) {
        if (c->first == c->last) {
            c->first = 0;
            if ((c->last = read_some(c, c->unread, sizeof c->unread)) == 0)
                break;
        }
        if ((line[length] = c->unread[c->first++]) == '\n') {
            line[length - (length > 0 && line[length - 1] == '\r')] = '\0';
            return true;
        }
        length++;
    }
    line[length] = '\0';
    return length > 0;
}

bool child_read(child *c, void *bytes, size_t length)
{
    size_t done = c->last - c->first < length ? c->last - c->first : length;
    memcpy(bytes, c->unread + c->first, done);
    c->first += done;
    while (done < length && c->state == CHILD_ANSWERS)
        done += read_some(c, (char *)bytes + done, length - done);
    return done == length;
}

void child_read_all(child *c, text *output)
{
    text_append(output, c->unread + c->first, c->last - c->first);
    c->first = c->last;
    for (size_t got; (got = read_some(c, c->unread, sizeof c->unread)) > 0;)
        text_append(output, c->unread, got);
}

bool child_write(child *c, const void *bytes, size_t length)
{
    size_t done = 0;
    while (done < length && c->state == CHILD_ANSWERS) {
        const ssize_t written = write(c->input, (const char *)bytes + done, length - done);
        if (written >= 0)
            done += (size_t)written;
        else if (errno == EAGAIN || errno == EINTR)
            await(c, c->input, POLLOUT);
        else
            c->state = CHILD_ENDED;
    }
    return done == length;
}

void child_close_input(child *c)
{
    close_once(&c->input);
}

void child_wait(child *c)
{
    child_close_input(c);
    c->state = CHILD_ANSWERS;
    await(c, -1, 0);
    for (int i = 0; i < PIPE_BYTES / 4096 && read_log(c); i++)
        continue;
}
