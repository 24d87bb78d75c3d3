/* The small least-squares problem of an Arnoldi method, updated a column at a time.
 *
 * Level 0 is H_(k+1,k) = Q [R_k; 0]. Level 1 is N_k = H_(k+2,k+1) Q_k = Q~ [R~_k; 0], which has two
 * subdiagonals. Each further level, needed by DGMRES of a higher index, factorises H times the Q
 * of the level before. The method's level also carries a right-hand side t = Q' t_0. */
#ifndef RSMAR_PROJECTION_H
#define RSMAR_PROJECTION_H

#include "arnoldi/triangle.h"
#include "core/scalars.h"

enum { MAX_INDEX = 16 };

typedef struct {
    int subdiagonals;
    triangle r;
    givens *rotation; /* column j has one for each row j + 1 + i below its diagonal, i from 0 */
    double *pending[MAX_INDEX + 1]; /* the columns of H Q that are not yet final, in a ring */
    double *least_singular;         /* for each k, a bound on the least singular value of R_k */
    double *singular_vector;
} factorization;

typedef struct {
    arena *memory;
    int depth;        /* the level of the method */
    int top;          /* the last level, which may be there only for its singular values */
    int64_t capacity; /* of every array here */
    factorization level[MAX_INDEX + 1];
    triangle shifted; /* [beta e_1, H_(k,k-1)], kept only if keeps_shifted */
    bool keeps_shifted;

    double beta; /* the norm of the vector that started the basis */
    double *h;   /* the newest column of H */
    double *t;
    double *tails; /* for each k, the depth + 1 entries that followed t_(1..k) at step k */

    double *scratch, *column;
} projection;

void projection_init(projection *p, arena *memory, int depth, int top, bool keeps_shifted);
/* Makes room for `columns` columns of H, or notes a fault. */
void projection_reserve(projection *p, int64_t columns);
/* Takes in p->h as the next column of H. */
void projection_absorb(projection *p);

/* Whether step k has a minimiser, given that the steps before it had. */
bool projection_is_regular(const projection *p, int64_t k);
/* Fills column j of Y with t_(1..first+j), then zeros. */
void projection_staircase(const projection *p, int64_t first, const staircase *y);

/* Of a level's R_k, by inverse iteration. The running bound can be ten times too large. */
double projection_least_singular(const projection *p, int level, int64_t k);

/* The minimum at step k. */
double projection_minimum(const projection *p, int64_t k);
/* ||H s|| for the residual s of step k. It needs column k + depth + 1 of H. */
double projection_h_times_residual(const projection *p, int64_t k);

/* Changes t, so that step k gives the first of LSQR's iterates whose residual is this small. */
void projection_damp(const projection *p, int64_t k, double residual);

/* s = Q s, with the rotations of the first k columns. */
void q_multiply(const factorization *f, int64_t k, double *s);

#endif
