#include "core/workspace.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

enum { CACHE_LINE = 64, HUGE_PAGE = 2 << 20 };

void workspace_start(workspace *work, const rsmar_options *options)
{
    *work = (workspace){.held = work->held,
                        .kernels = kernels_select(options->vector_path),
                        .summation = options->summation,
                        .global_sum = options->global_sum,
                        .global_sum_context = options->global_sum_context,
                        .progress = options->progress,
                        .progress_context = options->progress_context};
    governor_start(&work->governor, options->threads);
}

void workspace_stop(const workspace *work)
{
    governor_stop(&work->governor);
}

void step_taken(workspace *work)
{
    governor_review(&work->governor);
    report_stage(work, "iterating");
}

void report_stage(workspace *work, const char *stage)
{
    if (work->progress && work->noted == FAULT_NONE &&
        work->progress(work->progress_context, stage) != 0)
        note_fault(work, FAULT_OPERATOR);
}

/* The first cache line of an allocation links it to the one before. */
struct allocation {
    struct allocation *older;
};

void *arena_reserve(arena *memory, int64_t count, size_t size)
{
    const size_t bytes = (size_t)count * size + CACHE_LINE;
    const bool huge = bytes >= HUGE_PAGE;
    workspace *const work = memory->work;
    const double counted = memory->is_planned ? 0 : (double)bytes;
    void *block = NULL;
    if (!has_room(work, counted) || (size_t)count > SIZE_MAX / 2 / size ||
        posix_memalign(&block, huge ? HUGE_PAGE : CACHE_LINE, bytes) != 0) {
        note_fault(work, FAULT_MEMORY);
        return NULL;
    }
#ifdef MADV_HUGEPAGE
    if (huge)
        (void)madvise(block, bytes, MADV_HUGEPAGE); /* only advice: small pages work too */
#endif
    struct allocation *const header = block;
    header->older = memory->newest;
    memory->newest = header;
    memory->bytes += counted;
    work->held += counted;
    return (char *)block + CACHE_LINE;
}

void *arena_zeros(arena *memory, int64_t count, size_t size)
{
    void *const array = arena_reserve(memory, count, size);
    return array ? memset(array, 0, (size_t)count * size) : NULL;
}

void *arena_grow(arena *memory, void *array, int64_t old_count, int64_t count, size_t size)
{
    void *const longer = arena_zeros(memory, count, size);
    if (!longer)
        return array;
    return array ? memcpy(longer, array, (size_t)old_count * size) : longer;
}

void arena_free(arena *memory)
{
    while (memory->newest) {
        struct allocation *const header = memory->newest;
        memory->newest = header->older;
        free(header);
    }
    if (memory->work)
        memory->work->held -= memory->bytes;
    memory->bytes = 0;
}

void note_fault(workspace *work, fault cause)
{
    if (work->noted == FAULT_NONE)
        work->noted = cause;
}

bool has_room(workspace *work, double bytes)
{
    if (!(work->limit > 0 && bytes > 0 && work->held + bytes > work->limit))
        return true;
    work->met_limit |= work->noted == FAULT_NONE;
    note_fault(work, FAULT_MEMORY);
    return false;
}

bool forgive_limit(workspace *work)
{
    const bool met_limit = work->met_limit;
    if (met_limit)
        work->noted = work->failure = FAULT_NONE;
    work->met_limit = false;
    return met_limit;
}

/* One more summand carries the faults: memory counts 1, an operator more than all of those. */
static fault sum_over_processes(const workspace *work, double *values, int64_t count)
{
    const double operator_fault = 0x1p30;
    values[count] = work->noted == FAULT_OPERATOR ? operator_fault : work->noted == FAULT_MEMORY;
    if (work->global_sum(work->global_sum_context, values, count + 1) != 0)
        return FAULT_GLOBAL_SUM;
    if (values[count] == 0)
        return FAULT_NONE;
    return values[count] >= operator_fault ? FAULT_OPERATOR : FAULT_MEMORY;
}

void reduce(workspace *work, double *values, int64_t count)
{
    if (failed(work))
        return;
    work->reductions++;
    work->failure = work->global_sum ? sum_over_processes(work, values, count) : work->noted;
    for (int64_t i = 0; i < count && !failed(work); i++)
        if (!isfinite(values[i]))
            work->failure = FAULT_NOT_FINITE;
}

bool any_process(workspace *work, bool is_so_here)
{
    double count[2] = {is_so_here};
    reduce(work, count, 1);
    return count[0] != 0;
}

bool all_well(workspace *work)
{
    double scratch = 0;
    reduce(work, &scratch, 0);
    return !failed(work);
}

rsmar_status failure_status(const workspace *work)
{
    static const rsmar_status statuses[] = {[FAULT_NONE] = RSMAR_OK,
                                            [FAULT_MEMORY] = RSMAR_ERROR_MEMORY,
                                            [FAULT_OPERATOR] = RSMAR_ERROR_OPERATOR,
                                            [FAULT_GLOBAL_SUM] = RSMAR_ERROR_GLOBAL_SUM,
                                            [FAULT_NOT_FINITE] = RSMAR_OK};
    return statuses[work->failure];
}
