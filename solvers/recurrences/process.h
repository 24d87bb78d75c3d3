/* The two short recurrences that build a Krylov basis without storing it. */
#ifndef RSMAR_PROCESS_H
#define RSMAR_PROCESS_H

#include "core/linear_map.h"

enum { MAX_METHOD_VECTORS = 4 };

typedef enum { LANCZOS_FROM_R0, LANCZOS_FROM_A_R0, GOLUB_KAHAN } process_kind;

/* Basis vectors are stored as they were computed; their scaling goes into each use. */
typedef struct {
    double *entries;
    double norm;
} basis_vector;

/* T_(k+1,k) = Q [R_k; 0] and t = Q' beta_1 e_1, for the Lanczos methods, in the paper's symbols:
 * row k of R is (delta_k, lambda_k, eta_k). */
typedef struct {
    double delta, lambda, eta;                 /* row k */
    double lambda_1, eta_1, eta_2;             /* lambda_(k-1), eta_(k-1), eta_(k-2) */
    double delta_tilde, lambda_tilde;          /* row k + 1, before its last rotation */
    double t, t_tilde;                         /* t_k, and the entry below it */
    double least_singular, singular_vector[2]; /* of R_k; the vector's last two entries */
    bool started;
} tridiagonal_qr;

/* N_k = T_(k+2,k+1) Q_k = Q~ [U_k; 0]. Column j of N_k is row j of R. Its singular values are those
 * of A on A times the Krylov space, which has no null vector. */
typedef struct {
    givens older[2], old[2]; /* the rotations of columns k - 1 and k */
    double u[3];             /* rows k - 2 to k of column k of U */
    /* In an orthonormal basis of their own, the last columns of U^-1 are (a, 0) and (b, c). */
    double a, b, c;
    double inverse_norm; /* of U^-1, in the Frobenius norm */
} second_qr;

/* B_k = Q [R_k; 0] and Q' beta_1 e_1, for the lower bidiagonal B_k of the Golub-Kahan process. */
typedef struct {
    double rho, theta, theta_next;    /* R_kk, R_(k-1,k) and R_(k,k+1) */
    double rho_bar;                   /* R_(k+1,k+1), before its rotation */
    double phi, phi_bar;              /* entries k and k + 1 of the right-hand side */
    double column_norm, inverse_norm; /* of the last column of R_k^-1, and of all its entries */
} bidiagonal_qr;

/* During step k both processes run one step ahead.
 *
 * Lanczos:      beta_(k+1) v_(k+1) = A v_k - alpha_k v_k - beta_k v_(k-1)
 * Golub-Kahan:  beta_(k+1) u_(k+1) = A v_k - alpha_k u_k
 *               alpha_(k+1) v_(k+1) = A' u_(k+1) - beta_(k+1) v_k
 *
 * With a definite preconditioner M, Lanczos runs on A M in the inner product of M. Its basis is
 * then U, and v_k = M u_k, so that a method's x = V y needs no change. */
typedef struct {
    linear_map *a, *m;
    process_kind kind;
    double alpha, alpha_next;           /* alpha_k, alpha_(k+1) */
    double beta, beta_next, beta_after; /* beta_k, beta_(k+1), beta_(k+2) (Lanczos only) */
    basis_vector v, v_next, v_after;
    basis_vector u, u_next, u_spare;
    double *m_r0;
    double unit; /* ||r0|| over its length in that inner product */
    bool is_indefinite;

    /* For the method. */
    tridiagonal_qr qr; /* these two are for Lanczos only */
    second_qr second;
    bidiagonal_qr bidiagonal; /* for Golub-Kahan only */
    const double *r0;
    double *x;
    double *vector[MAX_METHOD_VECTORS];
    void *state;
    bool measures_x;
    double x_norm;
} process;

/* Allocates the process's vectors, or notes a fault. */
void process_init(process *p, linear_map *a, linear_map *m, process_kind kind, arena *memory);
/* Leaves the process at step 0, with beta_1, alpha_1 and v_1 in the `next` members. */
void process_start(process *p, const double *r0, const double *a_r0);
void process_advance(process *p);
/* Whether v_k is the last basis vector. */
bool process_is_exhausted(const process *p);

/* coefficient * v, for a unit vector v; a vanished one counts as zero. */
static inline term times(double coefficient, basis_vector v)
{
    return (term){v.norm > 0 ? coefficient / v.norm : 0, v.entries};
}

/* Carries out a method's vector updates, which include that of x, in one pass. */
void process_update(process *p, const assignment *list, int count);

/* Brings p->qr and p->second to step k. */
void lanczos_factorize(process *p);

/* A column's two rotations act on its diagonal entry and each of the two below it. */
static inline void rotate_by_pair(const givens pair[2], double *entries)
{
    givens_apply(pair[0], &entries[0], &entries[1]);
    givens_apply(pair[1], &entries[0], &entries[2]);
}

/* w_k = (v_k - lambda_(k-1) w_(k-1) - eta_(k-2) w_(k-2)) / delta_k, so that W R = V.
 * `scaled_v` is v_k / delta_k. w_k replaces w[1] = w_(k-2), and the two then change places. */
assignment next_column_over_r(const tridiagonal_qr *qr, term scaled_v, double **w);

/* Brings p->bidiagonal to step k. */
void golub_kahan_factorize(process *p);
/* w_k = (v_k - theta_k w_(k-1)) / rho_k, in place, so that W R = V. */
assignment next_column_over_bidiagonal(const process *p, double *w);

#endif
