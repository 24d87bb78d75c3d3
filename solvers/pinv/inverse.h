/* A^+, approximately: a solver of consistent systems, between two projections.
 *
 * If G solves consistent systems, and P and Q project orthogonally on the ranges of A' and of A,
 * then P G Q = A^+ (Ben-Israel and Greville 2003, chapter 3). The projections take off the null
 * vectors that have been found. The rest of the pipeline works on this operator alone. */
#ifndef RSMAR_INVERSE_H
#define RSMAR_INVERSE_H

#include "core/subspace.h"
#include "pinv/backend.h"

/* R A C, where R is diagonal[LEFT] and C is diagonal[RIGHT]. NULL is the identity. The entries are
 * powers of two, so that scaling rounds nothing. */
typedef struct {
    double *diagonal[2];
} scaling;

static inline double scale_at(const scaling *s, side here, int64_t i)
{
    return s->diagonal[here] ? s->diagonal[here][i] : 1;
}

static inline bool is_identity(const scaling *s)
{
    return !s->diagonal[RIGHT] && !s->diagonal[LEFT];
}

typedef struct {
    linear_map *a;            /* R A C */
    linear_map *unscaled;     /* A */
    const rsmar_csr *rows[2]; /* optional: those of A and of A', for exact residuals */
    scaling scaling;
    double *scratch[2]; /* for products with a scaled A */
    linear_map scaled_map;

    subspace bases[2];   /* of the null spaces; a symmetric matrix has only the one on the right */
    bool is_implicit[2]; /* there are more null vectors, which the solver takes off by itself */
    void *context;
    block_solver solve;
    bool undoes_scaling[2]; /* the solver is that of a matrix which is scaled on this side */
} pseudoinverse;

#define null_basis(g, s) (&(g)->bases[map_is_symmetric((g)->a) ? RIGHT : (s)])

/* Sets g->a but for its norm, given g->unscaled and g->scaling. g must then stay where it is. */
void inverse_scale(pseudoinverse *g, arena *memory);

/* The vectors below are blocks of `count`. */

/* Takes the basis of the null space off v, and adds that part to `removed` unless that is NULL. */
void inverse_project(const pseudoinverse *g, side s, int64_t count, double *v, double *removed);
/* x = A^+ r, or its transpose's. Projects r in place. */
outcome inverse_apply(const pseudoinverse *g, request q);
/* r = b - s - A x, or with A'. b and s may be NULL, and must be for a scaled A. */
void inverse_residual(const pseudoinverse *g, side of_x, int64_t count, const double *b,
                      const double *s, const double *x, double *r);
/* Replaces v by its part in the null space, v - A^+ A v. */
outcome inverse_null_part(const pseudoinverse *g, side s, int64_t count, double *v,
                          double tolerance, budget *steps);

/* The largest ||A z|| in a basis on side s. r is scratch, on the other side. */
double largest_defect(linear_map *a, side s, const subspace *z, double *r);

/* A vector on each side of A, and the singular value that they are nearing. */
typedef struct {
    double *vector[2];
    double sigma;
    bool is_in_range; /* the vector from which the next step starts is known to be */
} triplet;

/* Zeros. Returns false after a fault. */
bool triplet_new(triplet *t, const linear_map *a, arena *memory);
/* One step of inverse iteration, to the unit vector on side `to`. Sigma is a bound from above. */
outcome inverse_step(const pseudoinverse *g, triplet *t, side to, double tolerance, budget *steps);

/* Whether a refinement is done, given its last two corrections. */
bool is_refined(double change, double previous, double x_norm);
/* Moves the bases to A's singular subspaces: z -= A^+ A z, until that changes nothing. Returns the
 * largest ||A z|| that is left outside the other basis. */
double refine_bases(pseudoinverse *g, int least_sweeps, int most_sweeps, budget *steps);
/* For vectors that are right but for rounding, and for any others. */
enum { FEW_SWEEPS = 3, MANY_SWEEPS = 200 };

#endif
