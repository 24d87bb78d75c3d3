#include "recurrences/process.h"

void tridiagonal_qr_start(tridiagonal_qr *qr, const process *p)
{
    *qr = (tridiagonal_qr){
        .delta_tilde = p->alpha_next, .lambda_tilde = p->beta_after, .t_tilde = p->beta_next};
}

static void update_least_singular(tridiagonal_qr *qr)
{
    double *const u = qr->singular_vector;
    givens extension = {0, 1};
    if (qr->started)
        extension = least_singular_extend(&qr->least_singular,
                                          u[0] * qr->eta_2 + u[1] * qr->lambda_1, qr->delta);
    else
        qr->least_singular = qr->delta;
    u[0] = extension.c * u[1];
    u[1] = extension.s;
    qr->started = true;
}

bool tridiagonal_qr_step(tridiagonal_qr *qr, const process *p)
{
    qr->eta_2 = qr->eta_1;
    qr->eta_1 = qr->eta;
    qr->lambda_1 = qr->lambda;

    /* [delta~_k   lambda~_k    0         ]      [delta_k  lambda_k      eta_k        ]
     * [beta_(k+1) alpha_(k+1)  beta_(k+2)]  ->  [0        delta~_(k+1)  lambda~_(k+1)] */
    double below = p->beta_next;
    qr->delta = qr->delta_tilde;
    const givens rotation = givens_eliminate(&qr->delta, &below);
    qr->lambda = qr->lambda_tilde;
    qr->delta_tilde = p->alpha_next;
    givens_apply(rotation, &qr->lambda, &qr->delta_tilde);
    qr->eta = rotation.s * p->beta_after;
    qr->lambda_tilde = rotation.c * p->beta_after;

    qr->t = rotation.c * qr->t_tilde;
    qr->t_tilde *= -rotation.s;
    update_least_singular(qr);
    return qr->delta != 0;
}

assignment next_column_over_r(const tridiagonal_qr *qr, term scaled_v, double **w)
{
    vector_swap(&w[0], &w[1]);
    return (assignment){
        w[0], {scaled_v, {-qr->eta_2 / qr->delta, w[0]}, {-qr->lambda_1 / qr->delta, w[1]}}};
}
