/* Preconditioned solves of consistent systems, with A or with A'.
 *
 * A method runs on B = R A M R^-1, where R equilibrates the rows, so that it minimises a residual
 * in which every equation counts. A Lanczos method runs on A, in the inner product of M. */
#ifndef RSMAR_KRYLOV_H
#define RSMAR_KRYLOV_H

#include "driver/inverse/pseudoinverse.h"
#include "driver/job.h"
#include "driver/units.h"

/* What the first products with M show. */
typedef struct {
    double scale;     /* the power of two that makes it moderate; 0 until it is known */
    bool is_definite; /* it seems symmetric and positive definite */
} preconditioner_traits;

typedef struct {
    job *job;
    const pseudoinverse *g;
    const units *units;
    preconditioner_traits *traits;
    plan plan;
    enum { SEARCHING, SOLVING, CHECKING } phase; /* steps are the user's but for the last */

    double reached;     /* the share of its residual that the last solve left */
    rsmar_stop failure; /* why it failed, if it did */

    side to; /* that of x, in the solve at hand */
    linear_map m, b, metric;
    double *x; /* of that solve, so far */
    const double *zeros;
    double *r, *a_r, *y, *dx, *between[2], *like[2];
    int64_t products_before; /* the current cycle */
} krylov;

/* Returns false after a fault. Without a preconditioner in the options, M is the scaling. */
bool krylov_start(krylov *k, job *j, const pseudoinverse *g, const units *u,
                  preconditioner_traits *traits, arena *memory);
/* A pseudoinverse's `solve`. */
bool krylov_solve(void *context, side of_x, const double *r, double *x, accuracy wanted);

#endif
