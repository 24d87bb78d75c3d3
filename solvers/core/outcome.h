/* How a stage of a solve has ended. Only the verdict turns that into a stop reason for the user. */
#ifndef RSMAR_OUTCOME_H
#define RSMAR_OUTCOME_H

#include "rsmar.h"

typedef enum {
    NO_OBSTACLE, /* the stage has done its part, or may go on */
    SOLVED = RSMAR_STOP_SOLVED,
    LEAST_SQUARES = RSMAR_STOP_LEAST_SQUARES,
    OUT_OF_STEPS = RSMAR_STOP_ITERATION_LIMIT,
    OUT_OF_MEMORY = RSMAR_STOP_MEMORY_LIMIT,
    INTERRUPTED = RSMAR_STOP_MONITOR,
    STALLED = RSMAR_STOP_STAGNATION,
    EXHAUSTED = RSMAR_STOP_EXHAUSTED,
    NOT_RANGE_SYMMETRIC = RSMAR_STOP_NOT_RANGE_SYMMETRIC,
    FAULT = RSMAR_STOP_NOT_FINITE, /* or another; the workspace says which */
    ILL_CONDITIONED = RSMAR_STOP_ILL_CONDITIONED,
    BAD_PRECONDITIONER = RSMAR_STOP_PRECONDITIONER,

    /* No user sees these. */
    LOOKS_INCONSISTENT = 100, /* only for a caller that has asked to hear of that */
    LARGE_NULLITY, /* the back end needs a basis of the null space, which would be too large */
    UNSUITED       /* no back end that the options allow takes this matrix */
} outcome;

static inline bool is_success(outcome stop)
{
    return stop == SOLVED || stop == LEAST_SQUARES;
}

#endif
