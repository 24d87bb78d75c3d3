/* The random probe, which finds null vectors with nothing but solves of consistent systems.
 *
 * If A d = A y, then y - d is a null vector. From a random y it vanishes only if no null vector is
 * left. What a solve misses of a small singular value stays in y - d too, and ||A (y - d)|| tells
 * the two apart (Avron, Druinsky and Toledo 2019). With the factors of A + tau I, the step
 * y -= G A y is inverse iteration. */
#ifndef RSMAR_PROBE_H
#define RSMAR_PROBE_H

#include "pinv/pipeline.h"

typedef struct {
    pipeline *p;
    pseudoinverse *g;
    double tolerance;        /* of the rank rule */
    const double *weight[2]; /* the equilibration, on the sides on which g lacks it */
    bool is_own_only;        /* the equilibrated matrix has been dealt with */
    uint64_t seed;
    triplet at; /* the vector under test on one side, and its residual on the other */
    triplet scratch;

    rsmar_stop obstacle;
    singular_value size;      /* of the last vector that was found null */
    double length;            /* of that vector, where the start had entries of about 1 */
    double *z;                /* that vector, which is one of `at` */
    singular_value least_met; /* no less than the least that is not zero */
} probe;

/* Returns false after a fault. */
bool probe_start(probe *s, pipeline *p, pseudoinverse *g, double tolerance, arena *memory);

/* The singular value for which z, on side `here`, and r = A z or A' z stand. */
singular_value size_of(const probe *s, side here, const double *z, const double *r);
singular_value triplet_size(const probe *s, const triplet *t);
/* Of s->at.vector[here]. Leaves minus its product with A on the other side. */
singular_value measure_vector(const probe *s, side here);

/* Makes s->at.vector[here] random, with entries of one size once A is equilibrated. */
void draw_vector(probe *s, side here, uint64_t seed);
/* Projects s->at.vector[here] on the null space, outside the basis. Returns false if it vanishes,
 * or if there is an obstacle. */
bool project_on_null_space(probe *s, side here);

#endif
