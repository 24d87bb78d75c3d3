/* What all parts of one solve share: its memory, threads and global sum, and its first failure.
 *
 * A fault on one process must not leave the others waiting. So a fault is only noted where it
 * happens; it travels with the next reduction, and then fails every process at once. */
#ifndef RSMAR_WORKSPACE_H
#define RSMAR_WORKSPACE_H

#include "core/governor.h"
#include "core/kernels.h"

#include <stddef.h>

typedef enum { FAULT_NONE, FAULT_MEMORY, FAULT_OPERATOR, FAULT_GLOBAL_SUM, FAULT_NOT_FINITE } fault;

typedef struct {
    const kernels *kernels;
    rsmar_global_sum global_sum;
    void *global_sum_context;
    governor governor;
    int64_t reductions;
    fault noted;   /* known to this process */
    fault failure; /* known to all */
} workspace;

void workspace_start(workspace *work, const rsmar_options *options);
void workspace_stop(const workspace *work);
/* Call once a step. */
void step_taken(workspace *work);

/* Allocations that are freed together. */
typedef struct {
    workspace *work;
    struct allocation *newest;
} arena;

/* Aligned and not cleared, so that pages cost nothing until used. NULL notes a fault. */
void *arena_reserve(arena *memory, int64_t count, size_t size);
void *arena_zeros(arena *memory, int64_t count, size_t size);
/* A longer copy of `array`, filled up with zeros; on a fault, `array` itself. */
void *arena_grow(arena *memory, void *array, int64_t old_count, int64_t count, size_t size);
void arena_free(arena *memory);

void note_fault(workspace *work, fault cause);

/* Sums values[0..count) over all processes, and shares any fault. values[count] is scratch. */
void reduce(workspace *work, double *values, int64_t count);

/* Shares any fault, and returns true if there is none. */
bool all_well(workspace *work);

static inline bool failed(const workspace *work)
{
    return work->failure != FAULT_NONE;
}

#endif
