#include "recurrences/process.h"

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

static void tridiagonal_qr_step(tridiagonal_qr *qr, const process *p)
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
}

/* d_k = (e_k - u_(k-1,k) d_(k-1) - u_(k-2,k) d_(k-2)) / u_kk is column k of U^-1. */
static void extend_inverse(second_qr *s)
{
    const double along = -(s->u[1] * s->a + s->u[0] * s->b) / s->u[2];
    const double across = hypot(s->u[0] * s->c, 1) / s->u[2];
    const double length = hypot(along, across);
    s->b = s->a * along / length;
    s->c = s->a * across / length;
    s->a = length;
    s->inverse_norm = hypot(s->inverse_norm, length);
}

static void second_qr_step(second_qr *s, const tridiagonal_qr *qr)
{
    /* Rows k - 2 to k + 2 of column k of N become those of U. */
    double u[5] = {0, 0, qr->delta, qr->lambda, qr->eta};
    rotate_by_pair(s->older, &u[0]);
    rotate_by_pair(s->old, &u[1]);
    for (int i = 0; i < 2; i++) {
        s->older[i] = s->old[i];
        s->old[i] = givens_eliminate(&u[2], &u[3 + i]);
    }
    for (int i = 0; i < 3; i++)
        s->u[i] = u[i];
    if (u[2] != 0)
        extend_inverse(s);
}

void lanczos_factorize(process *p)
{
    if (!p->qr.started) {
        p->qr = (tridiagonal_qr){
            .delta_tilde = p->alpha, .lambda_tilde = p->beta_next, .t_tilde = p->beta};
        p->second =
            (second_qr){{GIVENS_IDENTITY, GIVENS_IDENTITY}, {GIVENS_IDENTITY, GIVENS_IDENTITY}};
    }
    tridiagonal_qr_step(&p->qr, p);
    second_qr_step(&p->second, &p->qr);
}

assignment next_column_over_r(const tridiagonal_qr *qr, term scaled_v, double **w)
{
    vector_swap(&w[0], &w[1]);
    return (assignment){
        w[0], {scaled_v, {-qr->eta_2 / qr->delta, w[0]}, {-qr->lambda_1 / qr->delta, w[1]}}};
}
