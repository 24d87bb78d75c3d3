/* The Cholesky or LU factors of a square R A C + tau I, with tau near the rounding of its entries.
 *
 * Their inverse is nearly that of A on the range, and huge on the null space. So they solve
 * consistent systems, and the search finds a null vector with them in a step or two (Bochev and
 * Lehoucq 2005 survey such regularisations). */
#include "sparse/backends/backends.h"

typedef struct {
    factor factor;
    int64_t stride;
} state;

static rsmar_stop solve(void *context, side of_x, int64_t count, double *r, double *x,
                        double tolerance)
{
    (void)tolerance;
    state *const s = context;
    return factor_solve(&s->factor, of_x, count, s->stride, r, x) ? (rsmar_stop)0
                                                                  : RSMAR_STOP_MEMORY_LIMIT;
}

static void release(void *context)
{
    factor_free(&((state *)context)->factor);
}

bool set_up_shifted(pipeline *p, factor *planned, int64_t most_null_vectors)
{
    state *const s = pipeline_begin(p, true, true) ? arena_zeros(&p->memory, 1, sizeof *s) : NULL;
    if (!s || !factor_compute(planned))
        return false;
    *s = (state){*planned, p->a->range.padded};
    *planned = (factor){0};
    p->backend = (backend){s->factor.kind == &cholesky ? "cholesky" : "lu",
                           "factor",
                           RSMAR_AUTOMATIC,
                           s,
                           solve,
                           release,
                           .is_direct = true,
                           .if_unfit = RSMAR_STOP_STAGNATION,
                           .most_null_vectors = most_null_vectors};
    return true;
}
