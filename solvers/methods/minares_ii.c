/* MINARES-II, the MINARES of Montoison, Orban and Saunders (2023).
 * Minimises ||A r|| over x0 + K_k(A, r0) for a symmetric A: RSMAR-II by short recurrences.
 *
 * Column j of N_k = T_(k+2,k+1) Q_k is row j of R. With N_k = Q~ [U_k; 0], W = V R^-1 and
 * D = W U^-1, x_k = x0 + D zeta, where zeta = Q~' beta_1 (alpha_1 e_1 + beta_2 e_2). */
#include "methods/methods.h"
#include "recurrences/second_qr.h"

typedef struct {
    tridiagonal_qr qr;
    second_qr second;
    double zeta[2]; /* entries k and k + 1, before the rotations of column k */
} minares;

enum { W, W_OLD, D, D_OLD, VECTORS };

static void start(void *state, process *p)
{
    *(minares *)state = (minares){
        .second = SECOND_QR_START,
        .zeta = {p->beta_next * p->alpha_next, p->beta_next * p->beta_after},
    };
    start_tridiagonal_qr(state, p);
}

static bool step(void *state, process *p, estimate *e)
{
    minares *const m = state;
    double **const w = p->vector;
    if (!tridiagonal_qr_step(&m->qr, p) || !second_qr_step(&m->second, &m->qr))
        return false;

    const double *const u = m->second.u;
    double zeta[3] = {m->zeta[0], m->zeta[1], 0};
    rotate_by_pair(m->second.old, zeta);
    m->zeta[0] = zeta[1];
    m->zeta[1] = zeta[2];

    /* W R = V, D U = W, and x_k = x_(k-1) + zeta_k d_k. */
    const assignment next_w = next_column_over_r(&m->qr, times(1 / m->qr.delta, p->v), &w[W]);
    vector_swap(&w[D], &w[D_OLD]);
    const assignment d = {w[D], {{1 / u[2], w[W]}, {-u[0] / u[2], w[D]}, {-u[1] / u[2], w[D_OLD]}}};
    const assignment x = {p->x, {{1, p->x}, {zeta[0], w[D]}}};
    process_update(p, (assignment[]){next_w, d, x}, 3);

    e->a_residual = hypot(zeta[1], zeta[2]);
    e->least_singular = m->qr.least_singular;
    return true;
}

const recurrence_method minares_ii = {
    .process = LANCZOS_FROM_R0,
    .state_size = sizeof(minares),
    .vectors = VECTORS,
    .extra_products = 1,
    .start = start,
    .step = step,
};
