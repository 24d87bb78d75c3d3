/* The Cholesky or LU factors of a square R A C + tau I, with tau near the rounding of its entries.
 *
 * Their inverse is nearly that of A on the range, and huge on the null space. So they solve
 * consistent systems, and the search finds a null vector with them in a step or two (Bochev and
 * Lehoucq 2005 survey such regularisations). */
#include "sparse/backends/backends.h"

#include <string.h>

static outcome solve(void *context, request q)
{
    component *const c = context;
    factor_solve(&c->factor, q, c->map.range.padded);
    return NO_OBSTACLE;
}

/* Where the equations are in no order, most of the diagonal is empty, and a shift of all of it
 * would fill in the factors. A nonsingular matrix needs none. */
bool plan_shifted(component *c)
{
    const bool is_cholesky = strcmp(c->policy.row->name, "cholesky") == 0;
    return factor_plan(&c->factor, is_cholesky ? &cholesky : &lu, &c->a, &c->view.equilibration, 0,
                       !c->policy.needs_whole_shift && survey(c).is_out_of_order, c->setting->work);
}

bool set_up_shifted(component *c)
{
    if (!pipeline_begin(&c->pipeline, true, true) || !factor_compute(&c->factor))
        return false;
    c->pipeline.backend =
        (backend){c->policy.row->name, "factor", RSMAR_AUTOMATIC, c, solve, .is_direct = true};
    return true;
}
