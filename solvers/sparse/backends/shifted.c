/* The Cholesky or LU factors of a square R A C + tau I, with tau near the rounding of its entries.
 *
 * Their inverse is nearly that of A on the range, and huge on the null space. So they solve
 * consistent systems, and the search finds a null vector with them in a step or two (Bochev and
 * Lehoucq 2005 survey such regularisations). */
#include "sparse/backends/backends.h"

static outcome solve(void *context, request q)
{
    component *const c = context;
    return factor_solve(&c->factor, q.of_x, q.count, c->map.range.padded, q.r, q.x) ? NO_OBSTACLE
                                                                                    : OUT_OF_MEMORY;
}

bool plan_lu(component *c)
{
    return factor_plan(&c->factor, &lu, &c->a, &c->view.equilibration, 0, c->setting->work);
}

bool plan_shifted(component *c)
{
    return may_be_definite(c) ? factor_plan(&c->factor, &cholesky, &c->a, &c->view.equilibration, 0,
                                            c->setting->work)
                              : plan_lu(c);
}

/* More than a few null vectors cost more than the filter does. They are only sought if that has
 * failed. */
bool set_up_shifted(component *c)
{
    const double few = 32, most_flops = 2e10;
    const double by_cost = c->policy.has_large_nullity ? sqrt(most_flops / longer(c)) : few;
    const double by_memory = room_left(c->setting) / (16 * sizeof(double) * longer(c));
    if (!pipeline_begin(&c->pipeline, true, true) || !factor_compute(&c->factor))
        return false;
    c->pipeline.backend = (backend){c->factor.kind == &cholesky ? "cholesky" : "lu",
                                    "factor",
                                    RSMAR_AUTOMATIC,
                                    c,
                                    solve,
                                    .is_direct = true,
                                    .most_null_vectors = (int64_t)fmin(by_cost, by_memory)};
    return c->policy.has_factored = true;
}
