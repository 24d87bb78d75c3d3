/* x = A^+ b by iterative refinement, and how far it may be from it. */
#ifndef RSMAR_REFINE_H
#define RSMAR_REFINE_H

#include "driver/inverse/pseudoinverse.h"
#include "verdict/standing.h"

typedef struct {
    const double *b;
    const double *x0; /* NULL is zero */
    const goal *goal; /* optional: the user's tolerances */
    int64_t most_passes;
    double *x;
    double *outside; /* the part of b outside the range; it starts as zeros */

    int64_t passes;
    double change;  /* the last correction */
    double largest; /* the longest that x has been */
    bool has_converged;
    bool was_cut; /* by most_passes */
} refinement;

/* Refines x and `outside` together in A x + outside = b. Returns false if a solve failed. */
bool refine(const pseudoinverse *g, refinement *f);

/* The first-order change in x if the residuals that are left were put right, and, `with_noise`, if
 * each entry of A and b moved at random by a rounding. INFINITY if a solve failed. */
double sensitivity(const pseudoinverse *g, const refinement *f, bool with_noise);

#endif
