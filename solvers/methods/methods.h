/* The methods. A new one is a file and a row of the table. */
#ifndef RSMAR_METHODS_H
#define RSMAR_METHODS_H

#include "arnoldi/engine.h"
#include "recurrences/engine.h"

typedef struct {
    rsmar_method_info info;
    const arnoldi_method *arnoldi; /* one of these two */
    const recurrence_method *recurrence;
    bool minimises_a_residual; /* with A' or a power of A if it works with that */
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

/* Of MINRES's iterate, for MINRES-QLP too. */
estimate minres_estimate(const tridiagonal_qr *qr);

#endif
