/* What all parts of one solve share: its memory, threads and global sum, and its first failure.
 *
 * A fault on one process must not leave the others waiting. So a fault is only noted where it
 * happens; it travels with the next reduction, and then fails every process at once. */
#ifndef RSMAR_WORKSPACE_H
#define RSMAR_WORKSPACE_H

#include "core/governor.h"
#include "core/kernels.h"

typedef enum { FAULT_NONE, FAULT_MEMORY, FAULT_OPERATOR, FAULT_GLOBAL_SUM, FAULT_NOT_FINITE } fault;

typedef struct {
    const kernels *kernels;
    rsmar_summation summation;
    rsmar_global_sum global_sum;
    void *global_sum_context;
    rsmar_progress progress;
    void *progress_context;
    governor governor;
    double held, limit; /* bytes, in all arenas; 0 is no limit */
    bool met_limit;     /* that is what FAULT_MEMORY stands for */
    int64_t reductions;
    fault noted;   /* known to this process */
    fault failure; /* known to all */
} workspace;

/* It starts as zeros, and may be started again for another solve. */
void workspace_start(workspace *work, const rsmar_options *options);
void workspace_stop(const workspace *work);
/* Call once a step. */
void step_taken(workspace *work);
/* Tells the user, who may end the solve. */
void report_stage(workspace *work, const char *stage);

/* Allocations that are freed together. */
typedef struct {
    workspace *work;
    struct allocation *newest;
    double bytes;
    bool is_planned; /* its owner keeps it within the limit, by the pages that it uses */
} arena;

/* Aligned and not cleared, so that pages cost nothing until used. NULL notes a fault. */
void *arena_reserve(arena *memory, int64_t count, size_t size);
void *arena_zeros(arena *memory, int64_t count, size_t size);
/* A longer copy of `array`, filled up with zeros; on a fault, `array` itself. */
void *arena_grow(arena *memory, void *array, int64_t old_count, int64_t count, size_t size);
void arena_free(arena *memory);

/* An arena that is freed when its scope ends. */
#define SCOPED_ARENA(name, work) __attribute__((cleanup(arena_free))) arena name = {work}

void note_fault(workspace *work, fault cause);
/* Whether so many more bytes are within the limit. If they are not, it notes that as a fault. */
bool has_room(workspace *work, double bytes);

/* Sums values[0..count) over all processes, and shares any fault. values[count] is scratch. */
void reduce(workspace *work, double *values, int64_t count);

bool any_process(workspace *work, bool is_so_here);

/* Shares any fault, and returns true if there is none. */
bool all_well(workspace *work);

/* An overflow ends one back end's attempt, and leaves the others open. */
static inline void forgive_overflow(workspace *work)
{
    if (work->failure == FAULT_NOT_FINITE)
        work->failure = FAULT_NONE;
}

/* So does the limit on memory. Returns whether that was the fault. */
bool forgive_limit(workspace *work);

/* The error that the failure is, if any. An overflow is an outcome, not an error. */
rsmar_status failure_status(const workspace *work);

static inline bool failed(const workspace *work)
{
    return work->failure != FAULT_NONE;
}

#endif
