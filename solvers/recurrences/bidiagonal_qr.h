/* B_k = Q [R_k; 0] and Q' beta_1 e_1, for the lower bidiagonal B_k of the Golub-Kahan process. */
#ifndef RSMAR_BIDIAGONAL_QR_H
#define RSMAR_BIDIAGONAL_QR_H

#include "recurrences/process.h"

typedef struct {
    double rho, theta, theta_next;    /* R_kk, R_(k-1,k) and R_(k,k+1) */
    double rho_bar;                   /* R_(k+1,k+1), before its rotation */
    double phi, phi_bar;              /* entries k and k + 1 of the right-hand side */
    double column_norm, inverse_norm; /* of the last column of R_k^-1, and of all its entries */
} bidiagonal_qr;

static inline bidiagonal_qr bidiagonal_qr_start(const process *p)
{
    return (bidiagonal_qr){.rho_bar = p->alpha_next, .phi_bar = p->beta_next};
}

/* Returns false if R_k is singular. */
static inline bool bidiagonal_qr_step(bidiagonal_qr *qr, const process *p)
{
    double below = p->beta_next;
    qr->rho = qr->rho_bar;
    const givens rotation = givens_eliminate(&qr->rho, &below);
    qr->theta = qr->theta_next;
    qr->theta_next = rotation.s * p->alpha_next;
    qr->rho_bar = rotation.c * p->alpha_next;
    qr->phi = rotation.c * qr->phi_bar;
    qr->phi_bar *= -rotation.s;
    qr->column_norm = hypot(1, qr->theta * qr->column_norm) / qr->rho;
    qr->inverse_norm = hypot(qr->inverse_norm, qr->column_norm);
    return qr->rho != 0;
}

/* w_k = (v_k - theta_k w_(k-1)) / rho_k, in place, so that W R = V. */
static inline assignment next_column_over_bidiagonal(const bidiagonal_qr *qr, const process *p,
                                                     double *w)
{
    return (assignment){w, {times(1 / qr->rho, p->v), {-qr->theta / qr->rho, w}}};
}

#endif
