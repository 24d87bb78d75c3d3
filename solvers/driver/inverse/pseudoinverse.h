/* A^+, approximately: a solver of consistent systems, between two projections.
 *
 * The solver may be a preconditioned iteration or a factorisation. Either finds some solution,
 * and the projections make it the least-squares solution of least norm. All in this folder works
 * on such a pair, and knows nothing else of it. */
#ifndef RSMAR_PSEUDOINVERSE_H
#define RSMAR_PSEUDOINVERSE_H

#include "core/linear_map.h"
#include "core/subspace.h"

/* What an iteration must reach. A factorisation does what it does. */
typedef struct {
    double relative;      /* the share of the residual that may be left */
    const double *beside; /* optional: x corrects this, so its rounding noise may be left too */
} accuracy;

typedef struct {
    linear_map *a;
    const rsmar_csr *rows[2]; /* optional: those of A and of A', for exact residuals */
    subspace *null[2];        /* they may be one and the same */
    void *context;
    /* Solves A x = r if x is on the right, else A' x = r. Returns false if it could not. */
    bool (*solve)(void *context, side of_x, const double *r, double *x, accuracy wanted);
    /* Optional: takes the place of subspace_remove. */
    void (*project)(void *context, side s, double *v, double *removed);
} pseudoinverse;

/* Takes its part in the null space off v, and adds that part to `removed` unless that is NULL. */
void inverse_project(const pseudoinverse *g, side s, double *v, double *removed);
/* x = A^+ r, or its transpose's. Projects r in place. */
bool inverse_apply(const pseudoinverse *g, side of_x, double *r, double *x, accuracy wanted);
/* r = b - s - A x, or with A'. b and s may be NULL. */
void inverse_residual(const pseudoinverse *g, side of_x, const double *b, const double *s,
                      const double *x, double *r);

/* A vector on each side of A, and the singular value that they are nearing. */
typedef struct {
    double *vector[2];
    double sigma;
} direction;

/* Zeros. Returns false after a fault. */
bool direction_new(direction *d, const linear_map *a, arena *memory);
/* One step of inverse iteration, to the unit vector on side `to`. Sigma is a bound from above. */
bool direction_step(direction *d, const pseudoinverse *g, side to, double tolerance);

/* Moves the null spaces to A's singular subspaces: z -= A^+ A z, until that changes nothing.
 * Returns the largest ||A z|| that is left outside the other null space. */
double inverse_polish(const pseudoinverse *g, int least_sweeps);

#endif
