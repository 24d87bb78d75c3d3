/* Which directions count as null. */
#ifndef RSMAR_RANK_H
#define RSMAR_RANK_H

#include <stdbool.h>
#include <stdint.h>

/* A direction's singular value over the largest: in the user's own units, and equilibrated. */
typedef struct {
    double own, equilibrated;
} smallness;

/* By itself. `tolerance` is the user's rank tolerance, or 0. */
bool may_be_null(smallness s, double tolerance);
/* Whether a vector with this residual is a null vector as nearly as rounding allows. */
bool is_null_to_rounding(double equilibrated);
/* Whether w' A z, for unit null vectors of the equilibrated A, shows that it is singular exactly.
 */
bool is_exactly_null(double product);
/* Whether a vector of the user's with this residual was meant for a null vector of this A. */
bool passes_as_given(double equilibrated);
/* Whether the call on this direction could have gone the other way. */
bool is_close_call(smallness s, bool is_dropped, double tolerance);
/* Whether no rule could drop it, nor digits saved with this precision explain it. */
bool is_plainly_kept(smallness s, double tolerance, double precision);
/* How many of the directions, which ascend, are null. Any beyond them are far from it. */
int64_t decide_nullity(const smallness *s, int64_t count, bool *is_close);

/* Sizes are relative to the largest row, and to the largest entry of b. */
bool is_negligible_row(double size);
bool is_noise_row(double size, double b_size);
/* Rows that are small beside a few huge ones, such as penalties, are the matrix and not noise. */
bool may_be_noise(double negligible_rows, double nonzero_rows);

bool is_graded(double spread);
/* Whether two entries differ by no more than assembly leaves, in rows of this size. */
bool is_same_entry(double a, double b, double row_size);

/* The rank tolerance to suggest for a matrix that was saved with this precision, and has the
 * singular values `below` and `above` next to each other; or 0, if they are no gap. */
double tolerance_in_gap(double below, double above, double precision);

#endif
