/* Follows one cycle through the method's own estimates: which iterate is best, and when to end.
 *
 * The estimates keep falling after recomputed residuals have sunk into rounding noise, and so tell
 * when the directions of small singular values are resolved. Every level here is relative. */
#ifndef RSMAR_WATCH_H
#define RSMAR_WATCH_H

#include <stdbool.h>
#include <stdint.h>

/* With ||A z|| <= NULL_LEVEL ||A|| ||z||, z counts as a null vector. */
#define NULL_LEVEL 1e-13
/* With ||r|| <= SOLVED_LEVEL (||A|| ||x|| + ||b||), the system counts as consistent and solved. */
#define SOLVED_LEVEL 1e-14

typedef struct {
    double residual;       /* ||r_k||, or INFINITY from a method that cannot tell */
    double a_residual;     /* ||A r_k||, with A' or a power of A if the method works with that */
    double correction;     /* ||x_k - x_0|| */
    double least_singular; /* of A on the Krylov space, or INFINITY */
    double range_singular; /* the same on A times that space, which has no null vector; or 0 */
} estimate;

/* What a system must reach. Targets of 0 leave it to rounding. */
typedef struct {
    double b_norm;
    double residual, a_residual;
    int power; /* of A in a_residual */
    bool stop_at_floor;
} goal;

typedef enum {
    CYCLE_RUNNING,
    CYCLE_LENGTH,    /* took all the steps it was allowed */
    CYCLE_SETTLED,   /* reached a target, or rounding allows no more */
    CYCLE_EXHAUSTED, /* the Krylov space ended */
    CYCLE_MONITOR
} cycle_end;

typedef struct {
    const goal *goal;
    double r0_norm, x0_norm;
    estimate best, latest;
    int64_t best_step;
    int64_t passed_over; /* the last step refused as drift, yet gaining more than rounding can */
    int64_t last_gain;   /* the last step that improved markedly, on `mark` */
    estimate mark;
    double last_probe;           /* a_residual when the residual was last recomputed */
    double singular_when_solved; /* least_singular when r first looked like noise, or 0 */
    bool settling;               /* near the floor, where a lull means the end */
    bool found_null;             /* the Krylov space holds a null vector */
    cycle_end end;
} watch;

void watch_start(watch *w, const goal *g, double r0_norm, double a_r0_norm, double x0_norm);

/* Whether anything depends on the estimates. If not, they need not be computed. */
bool watch_is_needed(const goal *g);
/* Whether a residual that the method cannot estimate is now worth recomputing. */
bool watch_wants_residual(watch *w, const estimate *e, double a_norm);
/* Takes in step k, and may end the cycle. Returns whether x_k is the best so far. */
bool watch_step(watch *w, int64_t k, const estimate *e, double a_norm);
/* Whether the cycle's result is the best iterate, rather than the last. */
bool watch_prefers_best(const watch *w, double a_norm);

/* ||A|| ||x|| + ||b||: rounding leaves about epsilon times this in a residual. */
double rounding_scale(const goal *g, double a_norm, double x_norm);

#endif
