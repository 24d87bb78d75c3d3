/* The lift of Du, Fan and Wang (2024): x~ = x - (r'(x - x0) / r'r) r.
 *
 * The part of x - x0 in the null space is a multiple of the least-squares residual, so the lift
 * leaves A^+ b + (I - A^+ A) x0. It is only as good as r is a null vector. When r is not good
 * enough, the same method first solves A z = 0 from z = r; then the part of b along z is set
 * aside, and the method finishes x on a consistent system. */
#include "core/thresholds.h"
#include "krylov/iterate.h"

enum { PROJECTIONS = 2 };

/* The multiple of z that is nearest v. */
static double component(const krylov *k, const double *z, const double *v)
{
    return vector_dot(&k->a->domain, z, v) / vector_dot(&k->a->domain, z, z);
}

static void lift_along(krylov *k, const linear_system *system, const double *z)
{
    vector_sum(&k->a->domain, k->like_x, 1, system->x, -1, system->x0);
    const double multiple = component(k, z, k->like_x);
    vector_sum(&k->a->domain, system->x, 1, system->x, -multiple, z);
    k->terms.projected = fabs(multiple) * vector_norm(&k->a->domain, z);
}

static void restore(krylov *k, const linear_system *system, const double *x, norms *n)
{
    vector_copy(&k->a->domain, system->x, x);
    *n = measure(k, system);
}

/* Lifts along r as it is, and keeps the result if ||r|| holds, and ||A r|| if it must. */
static bool lift_plainly(krylov *k, const linear_system *system, norms *n, bool must_solve)
{
    const norms before = *n;
    vector_copy(&k->a->domain, k->best_x, system->x);
    lift_along(k, system, k->r);
    k->terms.null_defect = before.a_r / before.r;
    *n = measure(k, system);
    if (n->r <= 1.001 * before.r && (!must_solve || n->a_r <= a_residual_allowed(&system->goal, n)))
        return true;
    restore(k, system, k->best_x, n);
    return false;
}

/* Returns false if nothing of z is there. */
static bool project_on_null_space(krylov *k, double *z)
{
    const linear_system null = {
        .x = z, .goal = {.a = k->a, .b_norm = k->a->norm, .power = 1, .stop_at_floor = true}};
    for (int round = 0; round < PROJECTIONS; round++) {
        if (!(vector_normalize(&k->a->domain, z) > 0))
            return false;
        norms n = measure(k, &null);
        const outcome stop = iterate(k, &null, &n);
        k->terms.null_defect = n.r / n.x;
        if (stop != SOLVED || !(n.x > plausible_level))
            return false;
        if (residual_is_null(&null.goal, &(norms){.r = n.x, .a_r = n.r}))
            return true;
    }
    return false;
}

/* Lifts along the null vector z, and solves A x = b - (the part of b along z). */
static outcome deflate(krylov *k, const linear_system *system, const double *z, double *b, norms *n)
{
    linear_system consistent = *system;
    consistent.b = b;
    consistent.yields_to_lift = false;
    consistent.goal.residual = 0; /* the tolerance is on the whole residual, which cannot meet it */
    lift_along(k, system, z);
    *n = measure(k, system);
    vector_sum(&k->a->range, b, 1, system->b, -component(k, z, k->r), z);
    *n = measure(k, &consistent);
    const outcome stop = iterate(k, &consistent, n);
    k->terms.residual_left = n->r;
    k->terms.a_residual_left = stop == SOLVED ? (double)INFINITY : k->terms.a_residual_left;
    lift_along(k, system, z);
    *n = measure(k, system);
    if (!is_success(stop))
        return stop;
    if (is_solved(&system->goal, n))
        return SOLVED;
    return n->a_r <= a_residual_allowed(&system->goal, n) ? LEAST_SQUARES : STALLED;
}

/* Returns whether x was changed, which needs a solution or a smaller ||A r||. */
static bool lift_carefully(krylov *k, const linear_system *system, outcome *stop, norms *n)
{
    SCOPED_ARENA(memory, k->a->range.work);
    double *const z = vector_new(&k->a->domain, &memory);
    double *const b = vector_new(&k->a->range, &memory);
    double *const x = vector_new(&k->a->domain, &memory);
    if (!all_well(memory.work))
        return false;
    const double a_r_before = n->a_r;
    const error_terms before = k->terms;
    vector_copy(&k->a->domain, z, k->r);
    vector_copy(&k->a->domain, x, system->x);
    if (project_on_null_space(k, z)) {
        const outcome end = deflate(k, system, z, b, n);
        const bool helped = is_success(end) || end == INTERRUPTED || n->a_r < a_r_before;
        *stop = helped || !is_success(*stop) ? end : *stop;
        if (helped)
            return true;
    }
    restore(k, system, x, n);
    k->terms = before;
    return false;
}

static bool may_iterate_on(const linear_system *system, outcome stop)
{
    return system->goal.stop_at_floor && (stop == LEAST_SQUARES || stop == LOOKS_INCONSISTENT ||
                                          stop == STALLED || stop == EXHAUSTED);
}

outcome lift(krylov *k, const linear_system *system, outcome stop, norms *n, bool *lifted)
{
    const goal *const g = &system->goal;
    if (stop == SOLVED || failed(k->a->range.work))
        return stop;
    const bool careful = may_iterate_on(system, stop);
    const bool is_null = careful && n->a_r > g->a_residual ? residual_is_null(g, n)
                                                           : null_defect(g, n) <= plausible_level;
    *lifted = is_success(stop) && is_null && lift_plainly(k, system, n, true);
    if (!*lifted && careful)
        *lifted = lift_carefully(k, system, &stop, n);
    if (*lifted || failed(k->a->range.work))
        return stop;

    if (stop == LOOKS_INCONSISTENT) {
        linear_system again = *system;
        again.yields_to_lift = false;
        return lift(k, &again, iterate(k, &again, n), n, lifted);
    }
    /* Short of the user's own tolerance, a solution that resists the lift is not the answer. */
    if (is_success(stop) && n->a_r > g->a_residual)
        stop = STALLED;
    if (!is_success(stop) && null_defect(g, n) <= plausible_level)
        *lifted = lift_plainly(k, system, n, false);
    return stop;
}
