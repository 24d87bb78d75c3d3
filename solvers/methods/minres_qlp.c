/* MINRES-QLP (Choi, Paige and Saunders 2011), in QLP form from the first step.
 * Minimises ||r|| over x0 + K_k(A, r0) for a symmetric A, and takes the shortest minimiser.
 *
 * Rotations from the right give R_k P = L, lower triangular. With W = V P and L u = t,
 * x_k = x0 + W u. Only the last three entries of u and columns of W still change. */
#include "methods/methods.h"

/* A last diagonal entry of L below this times ||A|| counts as zero. */
static const double rank_level = 1e-12;

/* Row i of L u = t: (L_(i,i-2), L_(i,i-1), L_ii), and t_i. */
typedef struct {
    double far, near, diagonal, t;
} row;

typedef struct {
    row rows[3]; /* k - 2, k - 1 and k */
    double u[5]; /* k - 4 to k */
} qlp;

enum { SETTLED_X, W_OLDER, W_OLD, SPARE, VECTORS };

static void solve_last_rows(qlp *m, double a_norm)
{
    m->u[0] = m->u[1];
    m->u[1] = m->u[2];
    for (int i = 0; i < 3; i++) {
        const row *const l = &m->rows[i];
        const bool negligible = fabs(l->diagonal) <= (i == 2 ? rank_level * a_norm : 0);
        m->u[i + 2] =
            negligible ? 0 : (l->t - l->far * m->u[i] - l->near * m->u[i + 1]) / l->diagonal;
    }
}

static bool step(process *p, estimate *e)
{
    qlp *const m = p->state;
    row *const l = m->rows;
    double **const w = p->vector;

    /* Column k of R is (eta_(k-2), lambda_(k-1), delta_k). Rotate it against columns k - 2 and
     * k - 1 of L, until only its diagonal entry is left. */
    double eta = p->qr.eta_2;
    double lambda = p->qr.lambda_1;
    l[0] = l[1];
    l[1] = l[2];
    l[2] = (row){0, 0, p->qr.delta, p->qr.t};
    const givens first = givens_eliminate(&l[0].diagonal, &eta);
    givens_apply(first, &l[1].near, &lambda);
    givens_apply(first, &l[2].far, &l[2].diagonal);
    const givens second = givens_eliminate(&l[1].diagonal, &lambda);
    givens_apply(second, &l[2].near, &l[2].diagonal);
    solve_last_rows(m, p->a->norm);

    /* The same rotations on (w_(k-2), w_(k-1), v_k). After the first, w_(k-2) is final. */
    const assignment updates[] = {
        {w[SPARE], {{first.c, w[W_OLDER]}, times(first.s, p->v)}},
        {w[SETTLED_X], {{1, w[SETTLED_X]}, {m->u[2], w[SPARE]}}},
        {w[SPARE], {{-first.s, w[W_OLDER]}, times(first.c, p->v)}},
        {w[W_OLDER], {{second.c, w[W_OLD]}, {second.s, w[SPARE]}}},
        {w[W_OLD], {{-second.s, w[W_OLD]}, {second.c, w[SPARE]}}},
        {p->x, {{1, w[SETTLED_X]}, {m->u[3], w[W_OLDER]}, {m->u[4], w[W_OLD]}}},
    };
    process_update(p, updates, sizeof updates / sizeof *updates);

    *e = minres_estimate(&p->qr);
    /* Once u_k is dropped, those recurrences describe another iterate: the watch must stop. */
    if (fabs(l[2].diagonal) <= rank_level * p->a->norm)
        e->least_singular = 0;
    return true;
}

const recurrence_method minres_qlp = {
    .process = LANCZOS_FROM_R0,
    .state_size = sizeof(qlp),
    .vectors = VECTORS,
    .step = step,
};
