/* The lift of Du, Fan and Wang (2024): x~ = x - (r'(x - x0) / r'r) r.
 *
 * The part of x - x0 in the null space is a multiple of the least-squares residual, so the lift
 * leaves A^+ b + (I - A^+ A) x0. It is only as good as r is a null vector. When r is not good
 * enough, the same method first solves A z = 0 from z = r; then the part of b along z is set
 * aside, and the method finishes x on a consistent system. */
#include "driver/plain/iterate.h"

enum { PURIFICATIONS = 2 };

/* The multiple of z that is nearest v. */
static double component(const solver *s, const double *z, const double *v)
{
    return vector_dot(&s->a->domain, z, v) / vector_dot(&s->a->domain, z, z);
}

static void lift_along(solver *s, const double *z)
{
    const job *const j = s->job;
    vector_sum(&s->a->domain, s->like_x, 1, j->x, -1, j->x0);
    const double multiple = component(s, z, s->like_x);
    vector_sum(&s->a->domain, j->x, 1, j->x, -multiple, z);
    s->doubts.projected = fabs(multiple) * vector_norm(&s->a->domain, z);
}

static void restore(solver *s, const linear_system *system, const double *x, norms *n)
{
    vector_copy(&s->a->domain, s->job->x, x);
    *n = measure(s, system);
}

/* Lifts along r as it is, and keeps the result if ||r|| holds, and ||A r|| if it must. */
static bool lift_plainly(solver *s, const linear_system *system, norms *n, bool must_solve)
{
    const norms before = *n;
    vector_copy(&s->a->domain, s->best_x, s->job->x);
    lift_along(s, s->r);
    s->doubts.null_defect = before.a_r / before.r;
    *n = measure(s, system);
    if (residual_held(n, &before) &&
        (!must_solve || n->a_r <= a_residual_allowed(&system->goal, n)))
        return true;
    restore(s, system, s->best_x, n);
    return false;
}

/* Projects z on the null space. Returns false if nothing of it is there. */
static bool purify(solver *s, double *z)
{
    const linear_system null = {
        .x = z, .goal = {.a = s->a, .b_norm = s->a->norm, .power = 1, .stop_at_floor = true}};
    for (int round = 0; round < PURIFICATIONS; round++) {
        const double length = vector_norm(&s->a->domain, z);
        if (!(length > 0))
            return false;
        vector_assign(&s->a->domain, &(assignment){z, {{1 / length, z}}}, 1);
        norms n = measure(s, &null);
        const rsmar_stop stop = iterate(s, &null, &n);
        s->doubts.null_defect = n.r / n.x;
        if (stop != RSMAR_STOP_SOLVED || has_vanished(n.x))
            return false;
        if (residual_is_null(&null.goal, &(norms){.r = n.x, .a_r = n.r}))
            return true;
    }
    return false;
}

/* Lifts along the null vector z, and solves A x = b - (the part of b along z). */
static rsmar_stop deflate(solver *s, const linear_system *system, const double *z, double *b,
                          norms *n)
{
    linear_system consistent = *system;
    consistent.b = b;
    consistent.yields_to_lift = false;
    consistent.goal.residual = 0; /* the tolerance is on the whole residual, which cannot meet it */
    lift_along(s, z);
    *n = measure(s, system);
    vector_sum(&s->a->range, b, 1, system->b, -component(s, z, s->r), z);
    *n = measure(s, &consistent);
    const rsmar_stop stop = iterate(s, &consistent, n);
    s->doubts.residual_left = n->r;
    s->doubts.a_residual_left =
        stop == RSMAR_STOP_SOLVED ? (double)INFINITY : s->doubts.a_residual_left;
    lift_along(s, z);
    *n = measure(s, system);
    if (!is_success(stop))
        return stop;
    if (is_solved(&system->goal, n))
        return RSMAR_STOP_SOLVED;
    return n->a_r <= a_residual_allowed(&system->goal, n) ? RSMAR_STOP_LEAST_SQUARES
                                                          : RSMAR_STOP_STAGNATION;
}

/* Returns whether x was changed, which needs a solution or a smaller ||A r||. */
static bool lift_carefully(solver *s, const linear_system *system, rsmar_stop *stop, norms *n)
{
    arena memory = {s->job->work, NULL};
    double *const z = vector_new(&s->a->domain, &memory);
    double *const b = vector_new(&s->a->range, &memory);
    double *const x = vector_new(&s->a->domain, &memory);
    bool helped = false;
    if (all_well(s->job->work)) {
        const double a_r_before = n->a_r;
        const doubts before = s->doubts;
        vector_copy(&s->a->domain, z, s->r);
        vector_copy(&s->a->domain, x, s->job->x);
        if (purify(s, z)) {
            const rsmar_stop outcome = deflate(s, system, z, b, n);
            helped = is_success(outcome) || outcome == RSMAR_STOP_MONITOR || n->a_r < a_r_before;
            *stop = helped || !is_success(*stop) ? outcome : *stop;
        }
        if (!helped) {
            restore(s, system, x, n);
            s->doubts = before;
        }
    }
    arena_free(&memory);
    return helped;
}

static bool may_iterate_on(const linear_system *system, rsmar_stop stop)
{
    return system->goal.stop_at_floor &&
           (stop == RSMAR_STOP_LEAST_SQUARES || stop == STOP_LOOKS_INCONSISTENT ||
            stop == RSMAR_STOP_STAGNATION || stop == RSMAR_STOP_EXHAUSTED);
}

rsmar_stop lift(solver *s, const linear_system *system, rsmar_stop stop, norms *n, bool *lifted)
{
    const goal *const g = &system->goal;
    if (stop == RSMAR_STOP_SOLVED || failed(s->job->work))
        return stop;
    const bool careful = may_iterate_on(system, stop);
    const bool is_null =
        careful && n->a_r > g->a_residual ? residual_is_null(g, n) : residual_may_be_null(g, n);
    *lifted = is_success(stop) && is_null && lift_plainly(s, system, n, true);
    if (!*lifted && careful)
        *lifted = lift_carefully(s, system, &stop, n);
    if (*lifted || failed(s->job->work))
        return stop;

    if (stop == STOP_LOOKS_INCONSISTENT) {
        linear_system again = *system;
        again.yields_to_lift = false;
        return lift(s, &again, iterate(s, &again, n), n, lifted);
    }
    /* Short of the user's own tolerance, a solution that resists the lift is not the answer. */
    if (is_success(stop) && n->a_r > g->a_residual)
        stop = RSMAR_STOP_STAGNATION;
    if (!is_success(stop) && residual_may_be_null(g, n))
        *lifted = lift_plainly(s, system, n, false);
    return stop;
}
