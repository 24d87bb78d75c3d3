/* What an engine needs to know about a method. A new one is a file and a row of the table. */
#ifndef RSMAR_METHODS_H
#define RSMAR_METHODS_H

#include "arnoldi/projection.h"
#include "driver/watch.h"
#include "recurrences/process.h"

typedef struct {
    int start_power; /* the basis spans K(A, A^start_power r0) */
    int depth;       /* the last level of its projection; x_k needs column k + depth of H */
    bool by_index;   /* both of those are the index of A instead */
    bool uses_r0;    /* coefficients refer to [r0, V] and need the projection's shifted matrix */
    int look_ahead;  /* the further columns of H that its estimates need */

    /* Sets p->t, once p->h holds the first column of H. */
    void (*right_hand_side)(const projection *p);
    /* Turns each column t_(1..k) of y into the coefficients of x_k - x_0. */
    void (*coefficients)(const projection *p, staircase *y);
    /* Sets the two residual norms of step k. */
    void (*residuals)(const projection *p, int64_t k, estimate *e);
} arnoldi_method;

typedef struct {
    process_kind process;
    size_t state_size;
    int vectors;        /* that it keeps, besides the process's and x */
    int extra_products; /* x_k needs k steps of the process and this many products more */

    /* The state starts as zeros, and so do p->vector[0..vectors). */
    void (*start)(void *state, process *p);
    /* Takes p->x from x_(k-1) - x_0 to x_k - x_0, and sets the two residual norms.
     * Returns false, and leaves p->x, if step k has no minimiser. */
    bool (*step)(void *state, process *p, estimate *e);
} recurrence_method;

typedef struct {
    rsmar_method_info info;
    const arnoldi_method *arnoldi; /* one of these two */
    const recurrence_method *recurrence;
} method;

/* NULL for RSMAR_AUTOMATIC and for values past the last method. */
const method *method_at(rsmar_method id);

extern const arnoldi_method gmres, rrgmres, rsmar_i, rsmar_ii, dgmres;
extern const recurrence_method minres, minres_qlp, minares_i, minares_ii, lsqr, lsmr;

/* Parts that several Arnoldi methods have in common. */
void beta_e1(const projection *p);
void solve_every_level(const projection *p, staircase *y);
void minimum_is_residual(const projection *p, int64_t k, estimate *e);
void minimum_is_a_residual(const projection *p, int64_t k, estimate *e);

/* Parts of MINRES that other Lanczos methods use. Their state begins with a tridiagonal_qr. */
void start_tridiagonal_qr(void *state, process *p);
estimate minres_estimate(const tridiagonal_qr *qr);

#endif
