/* MINARES-I (Du, Fan and Wang 2024, Algorithm 3).
 * Minimises ||A r|| over x0 + K_k(A, r0) for a symmetric A: RSMAR-I by short recurrences.
 *
 * The Lanczos process starts from A r0. With A W = V and P = W R^-1, x_k = x0 + P t. */
#include "methods/methods.h"

enum { P, P_OLD, W, W_OLD, VECTORS };

static void start(process *p)
{
    /* w_1 = r0 / beta_1 */
    vector_assign(&p->a->domain, &(assignment){p->vector[W], {{1 / p->beta_next, p->r0}}}, 1);
}

static bool step(process *p, estimate *e)
{
    const tridiagonal_qr *const qr = &p->qr;
    double **const w = p->vector;
    if (qr->delta == 0)
        return false;

    /* p_k = (w_k - eta_(k-2) p_(k-2) - lambda_(k-1) p_(k-1)) / delta_k */
    const assignment direction = next_column_over_r(qr, (term){1 / qr->delta, w[W]}, &w[P]);
    /* x_k = x_(k-1) + t_k p_k */
    const assignment x = {p->x, {{1, p->x}, {qr->t, direction.out}}};
    /* w_(k+1) = (v_k - beta_k w_(k-1) - alpha_k w_k) / beta_(k+1) */
    const double scale = process_is_exhausted(p) ? 0 : 1 / p->beta_next;
    const assignment next_w = {
        w[W_OLD], {times(scale, p->v), {-p->beta * scale, w[W_OLD]}, {-p->alpha * scale, w[W]}}};
    process_update(p, (assignment[]){direction, x, next_w}, 3);
    vector_swap(&w[W], &w[W_OLD]);

    e->a_residual = fabs(qr->t_tilde);
    e->least_singular = qr->least_singular;
    return true;
}

const recurrence_method minares_i = {
    .process = LANCZOS_FROM_A_R0,
    .vectors = VECTORS,
    .extra_products = 1,
    .start = start,
    .step = step,
};
