/* The back ends that iterate. */
#ifndef RSMAR_ITERATION_H
#define RSMAR_ITERATION_H

#include "pinv/pipeline.h"

typedef enum {
    /* The method on A itself, which gives A^+ r with no basis. Unless it uses A', A must be
     * range-symmetric. */
    UNPRECONDITIONED,
    /* On consistent systems with a square A: in the inner product of M for a Lanczos method, and
     * else with M on the right. Both null spaces need a basis. */
    PRECONDITIONED,
    /* LSMR or LSQR on A N if A is tall, or on N' A if it is wide, where N N' is like the inverse of
     * the smaller of A'A and A A'. Only the shorter side needs a basis. */
    NORMAL_PRECONDITIONED
} iteration_form;

typedef struct {
    const char *name, *preconditioner;
    iteration_form form;
    rsmar_method method; /* RSMAR_AUTOMATIC is MINRES where A and M allow it, and else GMRES */
    int64_t restart;     /* 0 leaves it to the options */
    /* M for A itself, or N for the matrix as it is scaled. NULL is the identity. */
    sided_product apply;
    void *context;
    bool guesses_transpose; /* M is not known to be symmetric, and stands in for M' */
    int64_t most_steps;     /* optional: of one solve */
    double noise; /* optional: A N has the norm 1, and its products are only this accurate */
} iteration_recipe;

/* pipeline_begin, with the scaling that suits the form. */
bool iteration_begin(pipeline *p, iteration_form form);
/* Sets p->backend. Returns false after a fault. */
bool iteration_set_up(pipeline *p, const iteration_recipe *recipe);
/* Makes the direct back end of an analysed pipeline the preconditioner of the user's method. */
bool iteration_around(pipeline *p, rsmar_method method);

#endif
