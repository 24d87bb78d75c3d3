#include "recurrences/process.h"

void golub_kahan_factorize(process *p)
{
    bidiagonal_qr *const qr = &p->bidiagonal;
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
}

assignment next_column_over_bidiagonal(const process *p, double *w)
{
    const bidiagonal_qr *const qr = &p->bidiagonal;
    return (assignment){w, {times(1 / qr->rho, p->v), {-qr->theta / qr->rho, w}}};
}
