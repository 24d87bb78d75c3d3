/* Independent tasks side by side, within a limit on memory, on OpenMP's number of threads. */
#ifndef SUPPORT_THREAD_POOL_H
#define SUPPORT_THREAD_POOL_H

#include <stdatomic.h>
#include <stdbool.h>
#include <stddef.h>

typedef struct thread_task {
    void *item;
    double cost;  /* in any unit; the dearest go first */
    double bytes; /* one that does not fit runs alone */

    /* While it runs: its share of the threads, which grows as others end. */
    atomic_int threads;
    atomic_bool is_foremost; /* and so may use the terminal */
    atomic_bool has_company; /* or has had */
    enum { TASK_WAITS, TASK_RUNS, TASK_ENDED } state;
} thread_task;

/* Sorts the tasks, and returns when all have ended. At most `width` run at once, if that is not 0.
 */
void thread_pool_run(thread_task *tasks, size_t count, double room, int width,
                     void (*work)(thread_task *));

#endif
