/* The one account of a matrix and its systems: rank, range symmetry and A^+ b, all from
 * librsmar_sparse. Each is found when it is first asked for, and then kept. */
#ifndef PROBLEMS_ACCOUNT_H
#define PROBLEMS_ACCOUNT_H

#include "problems/equivalent.h"
#include "rsmar_sparse.h"

typedef struct {
    int64_t rank; /* negative if it is not known */
    rsmar_structure structure;
    bool is_close_call; /* a nearby rule would give another rank */
    bool lacked_memory;
} matrix_facts;

/* x0 + A^+ (b - A x0). */
typedef struct {
    const double *b, *x0;
    const double *x; /* NULL if there is none that can be trusted */
    double error_estimate, residual;
    rsmar_consistency consistency; /* as the solver saw it */
    const error *failure;          /* why there is no x */
} reference_solution;

typedef struct {
    pool *memory;
    const matrix *a;
    symmetry symmetry; /* exact */
    double rank_tolerance;
    rsmar_sparse *solver; /* with its factors; or NULL */
    enum { NOT_EXAMINED, EXAMINED_BRIEFLY, EXAMINED_FULLY } effort;
    matrix_facts facts;
    reference_solution *references;
    size_t reference_count;
} account;

/* The matrix's arrays must last as long as the pool. A rank tolerance of 0 is automatic. */
account *account_new(pool *memory, const matrix *a, double rank_tolerance);
/* Frees the factors, and keeps what has been learnt. */
void account_free_factors(account *of);

/* Unless it `insists`, it gives up on a matrix that would take more than some seconds. */
matrix_facts account_facts(account *of, bool insists);
/* A matrix that is symmetric but for the rounding of its assembly counts as symmetric. */
rsmar_structure account_structure(account *of);
/* b and x0, which may be NULL, must last as long as the account, unchanged. */
reference_solution account_solve(account *of, const double *b, const double *x0);
/* x = A^+ b, of which it keeps nothing. False unless x can be trusted, and is of the known rank. */
bool account_apply(account *of, const double *b, double *x);

#endif
