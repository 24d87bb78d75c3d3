/* The system that both sides of a comparison solve. */
#ifndef BENCH_SYSTEM_H
#define BENCH_SYSTEM_H

#include "problems/problem.h"
#include "problems/random.h"

#include <stdlib.h>

/* The generator's matrix for m, and its consistent or inconsistent b. Exits on failure. */
static inline const double *build_system(pool *memory, const generator *g, double m, rhs_kind kind,
                                         problem *p)
{
    matrix_source *const source = NEW(memory, matrix_source, 1);
    *source = (matrix_source){
        .name = g->name, .generator = g, .parameters = {m, g->parameters[1].standard}};
    error e;
    const double *const b =
        problem_load(memory, NULL, source, p, &e)
            ? rhs_build(memory, p, &(rhs_source){.kind = kind, .seed = MATLAB_SEED}, &e)
            : NULL;
    if (!b)
        exit((int)error_print(&e));
    return b;
}

#endif
