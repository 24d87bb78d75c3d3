/* Where A and b come from. */
#ifndef PROBLEMS_PROBLEM_H
#define PROBLEMS_PROBLEM_H

#include "problems/account.h"
#include "problems/collection/collection.h"
#include "problems/generators/generators.h"

/* What a caller has made by other means. */
typedef struct {
    matrix a;
    const double *b, *truth; /* or NULL */
    const char *identity;    /* the same on any machine, though its last bits may differ */
} given_problem;

typedef struct {
    const char *name; /* short, and safe as a folder's name */
    const given_problem *given;
    const char *file, *variable, *suitesparse;
    const char *layout, *layout_flag; /* as parse_layout takes them */
    const generator *generator;
    double parameters[MOST_PARAMETERS];
    bool scale_by_largest_entry;
    double rank_tolerance; /* as librsmar_sparse takes it */

    /* What the matrix must be, where given. Another archive hash only warns. */
    const char *fingerprint, *archive_sha256;
    int64_t nonzeros;
} matrix_source;

typedef struct {
    const matrix_source *source;
    const char *path; /* of the file that was read, if any */
    matrix a;
    digest fingerprint; /* before scaling */
    account *account;
    const double *truth; /* the true x, unless there is none or a generator brings it */
} problem;

typedef enum {
    RHS_ONES,
    RHS_A_ONES,
    RHS_RAND,
    RHS_A_RAND,
    RHS_RANDN,
    RHS_A_RANDN,
    RHS_X_PLUS_Y,
    RHS_A_TRUTH,
    RHS_BUNDLED,
    RHS_FILE,
    RHS_CONSISTENT, /* these two are the paper's choice for such a matrix */
    RHS_INCONSISTENT
} rhs_kind;

extern const char *const rhs_names[RHS_FILE + 1];

/* Whether such a b is A times a vector. */
static inline bool is_product(rhs_kind kind)
{
    return kind == RHS_A_ONES || kind == RHS_A_RAND || kind == RHS_A_RANDN || kind == RHS_A_TRUTH;
}

typedef struct {
    rhs_kind kind;
    const char *file, *variable, *layout;
    int64_t column;
    uint32_t seed;
    double noise; /* its norm, over that of b without it */
} rhs_source;

/* The matrix alone, which may be complex, with no fingerprint, account, scaling or pins. */
bool problem_read(pool *memory, const collection *c, const matrix_source *source, problem *p,
                  error *e);
bool problem_load(pool *memory, const collection *c, const matrix_source *source, problem *p,
                  error *e);
/* `is_symmetric` need only be right for a method that needs symmetry. */
bool check_method_suits(const matrix *a, bool is_symmetric, rsmar_method id, error *e);

bool has_truth(const problem *p);
const double *problem_truth(pool *memory, const problem *p);
/* Turns RHS_CONSISTENT and RHS_INCONSISTENT into what they mean for this matrix. */
rhs_kind rhs_resolve(const problem *p, rhs_kind kind);
/* The same for a matrix on which the ones give no curve. */
rhs_kind rhs_without_ones(const problem *p, rhs_kind kind);
/* NULL on failure. */
double *rhs_build(pool *memory, const problem *p, const rhs_source *source, error *e);
/* x0, from a source of the kind RHS_ONES, RHS_RAND or RHS_FILE. NULL on failure. */
double *start_build(pool *memory, const problem *p, const rhs_source *source, error *e);
/* A true x, from a source of the kind RHS_FILE. NULL on failure. */
double *truth_read(pool *memory, const problem *p, const rhs_source *source, error *e);

#endif
