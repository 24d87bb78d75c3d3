/* A^+ b for an operator whose entries are not at hand. */
#ifndef RSMAR_OPERATOR_H
#define RSMAR_OPERATOR_H

#include "pinv/pipeline.h"

/* What is kept between the solves with one operator. It starts as zeros. */
typedef struct {
    arena memory;
    pipeline pipeline;
    bool is_started;
    size_t next_backend;
    uint64_t digest;

    linear_map *whole;
    double *row_size;   /* if some rows are negligible */
    double *keep;       /* 0 for the rows of noise that the pipeline leaves out; or NULL */
    double *masked;     /* scratch */
    linear_map without; /* the operator without them */
} operator_state;

/* `a` and `options` must stay where they are for as long as the state is kept. Returns false if a
 * named method should run as it is, since the null space is too large for its preconditioner. */
bool solve_operator(operator_state *state, linear_map *a, const rsmar_options *options, batch *c,
                    cycle_monitor monitor);
/* Leaves zeros. */
void operator_state_free(operator_state *state);

#endif
