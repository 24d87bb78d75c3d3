/* MINRES (Paige and Saunders 1975).
 * Minimises ||r|| over x0 + K_k(A, r0) for a symmetric A: GMRES by short recurrences. */
#include "methods/methods.h"

estimate minres_estimate(const tridiagonal_qr *qr)
{
    /* r_k = t~ V_(k+1) Q e_(k+1), and T Q e_(k+1) is row k + 1 of Q' T. */
    const double residual = fabs(qr->t_tilde);
    return (estimate){.residual = residual,
                      .a_residual = residual * hypot(qr->delta_tilde, qr->lambda_tilde),
                      .least_singular = qr->least_singular};
}

static bool step(process *p, estimate *e)
{
    const tridiagonal_qr *const qr = &p->qr;
    if (qr->delta == 0)
        return false;

    /* W = V R^-1, and x_k = x_(k-1) + t_k w_k. */
    const assignment w = next_column_over_r(qr, times(1 / qr->delta, p->v), p->vector);
    const assignment x = {p->x, {{1, p->x}, {qr->t, w.out}}};
    process_update(p, (assignment[]){w, x}, 2);

    *e = minres_estimate(qr);
    return true;
}

const recurrence_method minres = {
    .process = LANCZOS_FROM_R0,
    .vectors = 2,
    .step = step,
};
