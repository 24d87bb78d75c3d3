/* LSQR (Paige and Saunders 1982).
 * Minimises ||r|| over x0 + K_k(A'A, A' r0), for any A. With W = V R^-1, x_k = x0 + W phi. */
#include "methods/methods.h"

static bool step(process *p, estimate *e)
{
    const bidiagonal_qr *const qr = &p->bidiagonal;
    if (qr->rho == 0)
        return false;

    const assignment w = next_column_over_bidiagonal(p, p->vector[0]);
    const assignment x = {p->x, {{1, p->x}, {qr->phi, w.out}}};
    process_update(p, (assignment[]){w, x}, 2);

    /* A' r_k = phi-_(k+1) rho-_(k+1) v_(k+1) */
    e->residual = fabs(qr->phi_bar);
    e->a_residual = fabs(qr->phi_bar * qr->rho_bar);
    return true;
}

const recurrence_method lsqr = {
    .process = GOLUB_KAHAN,
    .vectors = 1,
    .step = step,
};
