/* Another program, spoken to through its standard input and output, with a limit on each wait.
 *
 * It runs in a process group that a keeper leads. The keeper does nothing but wait for this process
 * to close a pipe, and then kills the group. So nothing is left behind, however rsmar ends. */
#ifndef EXPERIMENTS_CHILD_H
#define EXPERIMENTS_CHILD_H

#include "support/text.h"

#include <sys/types.h>

/* The one argument that makes rsmar a keeper. */
#define KEEPER_ARGUMENT "--keep-process-group"
_Noreturn void keep_process_group(void);

typedef enum { CHILD_ANSWERS, CHILD_ENDED, CHILD_IS_LATE } child_state;

typedef struct {
    pid_t process, keeper;
    int input, output, errors, lifeline; /* our ends of the pipes */
    double deadline;                     /* as seconds_now counts */
    child_state state;
    bool has_exited;
    int status; /* as waitpid gives it */
    text log;   /* the end of its standard error */
    char unread[4096];
    size_t first, last;
} child;

/* `settings` are NAME=VALUE, ended by NULL, and go before the environment's own. The child is
 * killed when the pool is freed. NULL on failure. */
child *child_start(pool *memory, char *const *command, const char *folder, char *const *settings,
                   error *e);

/* These are false once the state is not CHILD_ANSWERS. A line that has no end counts as a line. */
bool child_read_line(child *c, char *line, size_t size);
bool child_read(child *c, void *bytes, size_t length);
/* Until its output ends. */
void child_read_all(child *c, text *output);
bool child_write(child *c, const void *bytes, size_t length);
void child_close_input(child *c);
/* Closes its input, and waits until it exits or the deadline passes. */
void child_wait(child *c);

#endif
