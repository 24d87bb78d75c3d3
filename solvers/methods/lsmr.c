/* LSMR (Fong and Saunders 2011).
 * Minimises ||A' r|| over x0 + K_k(A'A, A' r0), for any A.
 *
 * A second factorisation [R_k'; theta_(k+1) e_k'] = Q- [R-_k; 0] gives zeta = Q-' alpha_1 beta_1
 * e_1. With W = V R^-1 and D = W R-^-1, x_k = x0 + D zeta. */
#include "methods/methods.h"

typedef struct {
    givens rotation; /* the last of Q- */
    double zeta_bar;
    double r_bar_inverse_norm; /* the length of the last column of R-^-1 */
} lsmr_state;

enum { W, D, VECTORS };

static void start(process *p)
{
    *(lsmr_state *)p->state = (lsmr_state){GIVENS_IDENTITY, p->alpha_next * p->beta_next, 0};
}

static bool step(process *p, estimate *e)
{
    lsmr_state *const m = p->state;
    const bidiagonal_qr *const qr = &p->bidiagonal;
    if (qr->rho == 0)
        return false;

    /* Column k of R-: (theta-_k, rho-_k). */
    const double theta_bar = m->rotation.s * qr->rho;
    double rho_bar = m->rotation.c * qr->rho;
    double below = qr->theta_next;
    m->rotation = givens_eliminate(&rho_bar, &below);
    if (rho_bar == 0)
        return false;
    const double zeta = m->rotation.c * m->zeta_bar;
    m->zeta_bar *= -m->rotation.s;

    double *const d = p->vector[D];
    const assignment updates[] = {
        next_column_over_bidiagonal(p, p->vector[W]),
        {d, {{1 / rho_bar, p->vector[W]}, {-theta_bar / rho_bar, d}}},
        {p->x, {{1, p->x}, {zeta, d}}},
    };
    process_update(p, updates, 3);

    /* LSQR's phi leaves only the last equation of that problem unmet, by theta_(k+1) phi_k. So
     * phi - R y = theta_(k+1) phi_k s-_k R-^-1 e_k, and r_k is that with LSQR's residual below. */
    m->r_bar_inverse_norm = hypot(1, theta_bar * m->r_bar_inverse_norm) / rho_bar;
    e->residual =
        hypot(qr->phi_bar, qr->phi * qr->theta_next * m->rotation.s * m->r_bar_inverse_norm);
    e->a_residual = fabs(m->zeta_bar);
    return true;
}

const recurrence_method lsmr = {
    .process = GOLUB_KAHAN,
    .state_size = sizeof(lsmr_state),
    .vectors = VECTORS,
    .extra_products = 1,
    .start = start,
    .step = step,
};
