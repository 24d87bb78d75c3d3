/* Gives up threads while the machine has no cores for them.
 *
 * Threads meet every few microseconds, so one that waits for a core stalls them all. No result
 * depends on their number, which may therefore change from step to step. It is set through
 * OpenMP's limit for the calling thread, and so governs the operator and the monitor too. */
#ifndef RSMAR_GOVERNOR_H
#define RSMAR_GOVERNOR_H

#include <stdint.h>

typedef struct {
    double wall, cpu;
    int64_t preemptions;
} usage;

typedef struct {
    int callers_limit, wanted, current;
    usage window_start;
    double retry_at, pause;
} governor;

/* `threads` may be 0, for OpenMP's setting. */
void governor_start(governor *g, int threads);
/* Call once a step. */
void governor_review(governor *g);
void governor_stop(const governor *g);

#endif
