/* Seeded systems of every difficulty, with an answer that is sound however they are scaled. */
#ifndef TESTS_SPECIMEN_H
#define TESTS_SPECIMEN_H

#include "support/dense.h"

/* The range-symmetric families, and two more. */
enum { UNSYMMETRIC_RANGES = FAMILIES, RECTANGULAR, KINDS };
typedef enum { CONSISTENT, NEARLY_CONSISTENT, PARTLY_OUTSIDE, RANDOM_B, B_KINDS } b_kind;

/* Even in log down to 1 / condition; all near 1 but for one of that size; or even in log down to
 * far below rounding, so that no rank is the right one. */
typedef enum { GEOMETRIC, ISOLATED, NO_GAP } spectrum_kind;

typedef struct {
    int kind, n, nullity;
    double condition;
    double decades; /* over which the rows and the columns are scaled */
    b_kind b;
    uint64_t seed;
    spectrum_kind spectrum;
} recipe;

typedef struct {
    dense a;
    rsmar_csr csr;
    bool is_symmetric;
    int rank;
    double condition; /* of the matrix before it was scaled */
    double *b, *x;    /* x = A^+ b */
} specimen;

/* A = R A0 C. x comes from the SVD of A0, with the projections that R and C call for done in
 * double-double arithmetic. */
specimen specimen_new(const recipe *r);
void specimen_free(const specimen *s);
/* The text lasts until the next call. */
const char *recipe_text(const recipe *r);

rsmar_csr csr_of(const dense *a);
void csr_free(const rsmar_csr *a);

#endif
