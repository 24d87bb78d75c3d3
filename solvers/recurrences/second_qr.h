/* N_k = T_(k+2,k+1) Q_k = Q~ [U_k; 0], for the Lanczos process. Column j of N_k is row j of R.
 * Its singular values are those of A on A times the Krylov space, which has no null vector. */
#ifndef RSMAR_SECOND_QR_H
#define RSMAR_SECOND_QR_H

#include "recurrences/process.h"

typedef struct {
    givens older[2], old[2]; /* the rotations of columns k - 1 and k */
    double u[3];             /* rows k - 2 to k of column k of U */
    /* In an orthonormal basis of their own, the last columns of U^-1 are (a, 0) and (b, c). */
    double a, b, c;
    double inverse_norm; /* of U^-1, in the Frobenius norm */
} second_qr;

#define SECOND_QR_START                                                                            \
    ((second_qr){{GIVENS_IDENTITY, GIVENS_IDENTITY}, {GIVENS_IDENTITY, GIVENS_IDENTITY}})

/* A column's two rotations act on its diagonal entry and each of the two below it. */
static inline void rotate_by_pair(const givens pair[2], double *entries)
{
    givens_apply(pair[0], &entries[0], &entries[1]);
    givens_apply(pair[1], &entries[0], &entries[2]);
}

/* Takes in row k of R. Returns false if U_k is singular. */
bool second_qr_step(second_qr *s, const tridiagonal_qr *qr);

#endif
