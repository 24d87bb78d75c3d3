/* MINARES-II, the MINARES of Montoison, Orban and Saunders (2023).
 * Minimises ||A r|| over x0 + K_k(A, r0) for a symmetric A: RSMAR-II by short recurrences.
 *
 * Column j of N_k = T_(k+2,k+1) Q_k is row j of R. With N_k = Q~ [U_k; 0], W = V R^-1 and
 * D = W U^-1, x_k = x0 + D zeta, where zeta = Q~' beta_1 (alpha_1 e_1 + beta_2 e_2). */
#include "methods/methods.h"

enum { W, W_OLD, D, D_OLD, VECTORS };

/* The state is entries k and k + 1 of zeta, before the rotations of column k. */
static void start(process *p)
{
    double *const rest = p->state;
    rest[0] = p->beta_next * p->alpha_next;
    rest[1] = p->beta_next * p->beta_after;
}

static bool step(process *p, estimate *e)
{
    double *const rest = p->state;
    double **const w = p->vector;
    const double *const u = p->second.u;
    if (p->qr.delta == 0 || u[2] == 0)
        return false;

    double zeta[3] = {rest[0], rest[1], 0};
    rotate_by_pair(p->second.old, zeta);
    rest[0] = zeta[1];
    rest[1] = zeta[2];

    /* W R = V, D U = W, and x_k = x_(k-1) + zeta_k d_k. */
    const assignment next_w = next_column_over_r(&p->qr, times(1 / p->qr.delta, p->v), &w[W]);
    vector_swap(&w[D], &w[D_OLD]);
    const assignment d = {w[D], {{1 / u[2], w[W]}, {-u[0] / u[2], w[D]}, {-u[1] / u[2], w[D_OLD]}}};
    const assignment x = {p->x, {{1, p->x}, {zeta[0], w[D]}}};
    process_update(p, (assignment[]){next_w, d, x}, 3);

    e->a_residual = hypot(zeta[1], zeta[2]);
    e->least_singular = p->qr.least_singular;
    return true;
}

const recurrence_method minares_ii = {
    .process = LANCZOS_FROM_R0,
    .state_size = 2 * sizeof(double),
    .vectors = VECTORS,
    .extra_products = 1,
    .start = start,
    .step = step,
};
