/* Follows one cycle through the method's own estimates: which iterate is best, and when to end.
 *
 * The estimates keep falling after recomputed residuals have sunk into rounding noise, and so tell
 * when the directions of small singular values are resolved. */
#ifndef RSMAR_CYCLE_TEST_H
#define RSMAR_CYCLE_TEST_H

#include "krylov/convergence.h"

typedef struct {
    const goal *goal;
    cycle *c;
    double x0_norm;
    double latest_singular; /* least_singular of the newest step */
    int64_t passed_over;    /* the last step refused as drift, yet gaining more than rounding can */
    int64_t last_gain;      /* the last step that improved markedly, on `mark` */
    estimate mark;
    double last_probe;           /* a_residual when the residual was last recomputed */
    double singular_when_solved; /* least_singular when r first looked like noise, or 0 */
    bool settling;               /* near the floor, where a lull means the end */
    bool found_null;             /* the Krylov space holds a null vector */
    int steps_past;              /* the goal */
} cycle_test;

/* Makes `t` the convergence test of a cycle that starts with these norms. */
void cycle_test_start(cycle_test *t, const goal *g, const norms *start, cycle *c);

/* After the cycle, with `now` recomputed: whether all of r outside the null space was dealt with.
 */
bool cycle_has_resolved(const cycle_test *t, const norms *now, bool minimizes_r);
/* Whether it passed over a direction that may not be null. */
bool cycle_left_direction(const cycle_test *t);
/* The least nonzero singular value that it met, or INFINITY. */
double cycle_range_singular(const cycle_test *t);

#endif
