#include "driver/inverse/refine.h"

#include "verdict/error.h"

enum { MOST_PASSES = 60 };
/* No iteration is asked for more in one go: its residual would be rounding noise. */
static const double finest_tolerance = 1e-14;

/* The share of r, which is in the range, that the user's tolerances allow to be left. */
static double share_allowed(const pseudoinverse *g, const refinement *f, const double *r,
                            double *scratch)
{
    const goal *const wanted = f->goal;
    if (!wanted)
        return 0;
    const double outside = vector_norm(&g->a->range, f->outside);
    const double room = wanted->residual * wanted->residual - outside * outside;
    double share = room > 0 ? sqrt(room) / vector_norm(&g->a->range, r) : 0;
    if (wanted->a_residual > 0) {
        map_apply_from(g->a, LEFT, r, scratch);
        share = fmax(share, wanted->a_residual / vector_norm(&g->a->domain, scratch));
    }
    return share;
}

bool refine(const pseudoinverse *g, refinement *f)
{
    SCOPED_ARENA(memory, g->a->range.work);
    const space *const domain = &g->a->domain;
    double *const r = vector_new(&g->a->range, &memory);
    double *const dx = vector_new(domain, &memory);
    if (!all_well(memory.work))
        return false;
    vector_load(domain, f->x, f->x0, 1);
    f->change = INFINITY;
    f->largest = vector_norm(domain, f->x);
    for (bool goes_on = true; goes_on && f->passes < MOST_PASSES; f->passes++) {
        if ((f->was_cut = f->passes == f->most_passes))
            break;
        inverse_residual(g, RIGHT, f->b, f->outside, f->x, r);
        inverse_project(g, LEFT, r, f->outside);
        const double share = share_allowed(g, f, r, dx);
        if (share >= 1)
            break;
        const accuracy wanted = {fmax(share / 2, finest_tolerance), f->x};
        const bool solved = inverse_apply(g, RIGHT, r, dx, wanted);
        if (failed(memory.work))
            return false;
        vector_sum(domain, f->x, 1, f->x, 1, dx);
        const double previous = f->change;
        const double x_norm = vector_norm(domain, f->x);
        f->change = vector_norm(domain, dx);
        f->largest = fmax(f->largest, x_norm);
        if (!solved)
            return false;
        f->has_converged = is_refined(f->change, previous, x_norm);
        goes_on = !f->has_converged && (f->passes < 2 || !has_stalled(f->change, previous));
    }
    return !failed(memory.work);
}
