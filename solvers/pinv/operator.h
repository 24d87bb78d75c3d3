/* A^+ b for an operator whose entries are not at hand. */
#ifndef RSMAR_OPERATOR_H
#define RSMAR_OPERATOR_H

#include "pinv/call.h"

/* What is kept between the solves with one operator. It starts as zeros. */
typedef struct {
    pipeline pipeline; /* comes first, so that its address is the state's */
    matrix_view view;
    arena memory;
    size_t next_row;      /* of the table of back ends */
    uint64_t key, digest; /* of what it is valid for */
    double *row_size;
    pseudoinverse quiet; /* its `a` is the operator without its rows of noise, if it has any */
    bool has_checked_given;
    uint32_t given_warnings;
} operator_state;

/* A solve works in the user's setup, or else in one of its own. */
struct rsmar_setup {
    workspace work;
    const rsmar_operator *user; /* that `a` multiplies by, unless it is a matrix of our own */
    linear_map a;
    rsmar_options options; /* of the solve at hand */
    operator_state state;
};

/* Begins a solve, with s->options and the members of s->a that map_start keeps. */
void setup_open(rsmar_setup *s, int64_t rows, int64_t columns);
/* Carries it out and ends it. The operator is `a_scale` times the user's. `surer` may be NULL. */
rsmar_status setup_solve(rsmar_setup *s, double a_scale, const double *b, double *x,
                         const reference *surer, rsmar_result *result);

/* Returns false if a named method should run as it is, since the null space is too large for its
 * preconditioner. */
bool solve_operator(operator_state *state, job *j);
/* Leaves zeros. */
void operator_state_free(operator_state *state);

/* One method on A itself, with no search of the spectrum. The estimate rests on the singular values
 * that the method met, and the result says so. */
void run_named_method(const job *j, const system_vectors *v, rsmar_result *result);

#endif
