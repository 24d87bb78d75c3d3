#include "recurrences/second_qr.h"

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

bool second_qr_step(second_qr *s, const tridiagonal_qr *qr)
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
    return u[2] != 0;
}
