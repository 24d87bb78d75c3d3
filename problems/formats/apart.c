#include "problems/formats/apart.h"

#include "support/files.h"

#include <errno.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

typedef struct {
    bool parsed;
    error failure;
    triplets shape;
} heading;

/* One of the two ends of the pipe. */
static bool pass(FILE *pipe, bool sends, void *data, size_t size, int64_t count)
{
    return count == 0 || (sends ? fwrite(data, size, (size_t)count, pipe)
                                : fread(data, size, (size_t)count, pipe)) == (size_t)count;
}

static bool pass_entries(FILE *pipe, bool sends, const triplets *t)
{
    return pass(pipe, sends, t->row, sizeof *t->row, t->count) &&
           pass(pipe, sends, t->column, sizeof *t->column, t->count) &&
           pass(pipe, sends, t->value, sizeof *t->value, t->count) &&
           pass(pipe, sends, t->imaginary, sizeof *t->imaginary, t->is_complex ? t->count : 0);
}

/* Far more time and memory than a sound file takes, which zlib packs by 1000 at most. */
static void limit_resources(size_t bytes)
{
    const rlim_t seconds = 5 + bytes / 100000;
    const rlim_t room = (rlim_t)address_space_used() + 256000000 + 5000 * bytes;
    (void)setrlimit(RLIMIT_CPU, &(struct rlimit){seconds, seconds});
    (void)setrlimit(RLIMIT_AS, &(struct rlimit){room, room});
    (void)setrlimit(RLIMIT_CORE, &(struct rlimit){0, 0});
}

static _Noreturn void be_child(parser parse, const char *path, selection wanted, heading *h,
                               int out)
{
    FILE *const pipe = fdopen(out, "w");
    pool memory = {0};
    (void)signal(SIGSEGV, SIG_DFL);
    h->parsed = parse(&memory, path, wanted, &h->shape, &h->failure);
    _exit(!(pipe && pass(pipe, true, h, sizeof *h, 1) &&
            (!h->parsed || pass_entries(pipe, true, &h->shape)) && fflush(pipe) == 0));
}

static bool receive(pool *memory, FILE *pipe, heading *h, triplets *t, error *e)
{
    error_set(e, BAD_INPUT, "it is damaged: the library that reads it broke down");
    if (!pipe || !pass(pipe, false, h, sizeof *h, 1))
        return false;
    if (!h->parsed) {
        *e = h->failure;
        return false;
    }
    *t = h->shape;
    return triplets_reserve(memory, t, t->count, e) && pass_entries(pipe, false, t);
}

bool parse_apart(parser parse, pool *memory, const text *bytes, selection wanted, triplets *t,
                 error *e)
{
    SCOPED_POOL(scratch);
    const char *const path = path_to_bytes(&scratch, bytes, e);
    heading h = {.shape = *t};
    int ends[2];
    if (!path)
        return false;
    if (pipe(ends) != 0)
        return fail(e, UNAVAILABLE, "cannot make a pipe: %s", strerror(errno));
    const pid_t child = fork();
    if (child == 0) {
        close(ends[0]);
        limit_resources(bytes->length);
        be_child(parse, path, wanted, &h, ends[1]);
    }
    close(ends[1]);
    FILE *const in = fdopen(ends[0], "r");
    const bool parsed = child > 0 ? receive(memory, in, &h, t, e)
                                  : fail(e, UNAVAILABLE, "cannot start a process to read it");
    if (in)
        fclose(in);
    if (child > 0)
        waitpid(child, NULL, 0);
    return parsed;
}
