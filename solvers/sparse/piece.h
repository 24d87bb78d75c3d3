/* One independent piece of the matrix, and the routes to its solution. */
#ifndef RSMAR_SPARSE_PIECE_H
#define RSMAR_SPARSE_PIECE_H

#include "driver/inverse/pseudoinverse.h"
#include "sparse/equilibrate.h"
#include "sparse/factors/factor.h"
#include "verdict/rank.h"

/* What all pieces are solved under. */
typedef struct {
    workspace *work;
    const rsmar_options *options; /* of the solve at hand */
    double a_norm;                /* of the whole matrix, */
    int64_t size;                 /* and the larger of its two dimensions */
    double precision;             /* with which its entries seem to have been saved, or 0 */
    double most_flops;            /* for a factorisation */
    bool may_iterate;
} setting;

/* What a route knows of a piece, whatever b is. */
typedef struct {
    int64_t nullity; /* negative if it was not found */
    rsmar_structure structure;
    double sigma;                /* the least singular value that is kept, or INFINITY */
    double below_gap, above_gap; /* the singular values around those that saved digits explain */
    uint32_t remarks;
} findings;

/* How a route did on one b. */
typedef struct {
    rsmar_stop stop; /* 0 if x is as good as this route can make it */
    double error;
    rsmar_method method;
    const char *preconditioner;
    int64_t steps, products;
    findings findings;
} outcome;

typedef struct {
    const double *b, *x0;
    double *x;
} task;

typedef struct {
    const setting *setting;
    sparse a;
    linear_map map;
    arena memory;
    int rung;         /* the route in use, or the next to try */
    bool is_prepared; /* that route is set up */
    factor factor;    /* a plan may be handed from one route to the next */

    /* The rest belongs to the route in use. */
    struct route_state {
        arena memory;
        units units;
        sparse scaled;
        linear_map scaled_map;
        subspace null[2], scaled_null[2];
        pseudoinverse inverse, scaled_inverse;
        double *scratch[2];
        findings findings;
        bool is_exact; /* it is singular exactly where it is singular at all */
        double gap;    /* how much more sensitive a rank tolerance makes x */
        rsmar_setup *setup;
        void *own;
    } route;
} piece;

/* p->a and p->memory must be set, and the rest zero. p must then stay where it is. */
void piece_start(piece *p, const setting *s);
/* Tries routes in turn, and leaves the best x. */
outcome piece_solve(piece *p, const task *t);
void piece_free(piece *p);

/* The bytes that may still be taken. */
double room_left(const setting *s);

/* ---- The routes. `prepare` returns false if its route does not apply, or fails. */

bool prepare_svd(piece *p);
bool prepare_shifted(piece *p);
bool prepare_filter(piece *p);
/* For those three, which set up p->route.inverse. */
outcome solve_directly(piece *p, const task *t);

bool prepare_trial(piece *p);
bool prepare_jacobi(piece *p);
bool prepare_plain(piece *p);
outcome solve_by_iteration(piece *p, const task *t);

/* ---- What routes share */

/* Equilibrates, and sets up the scaled matrix and its map. */
bool scale_piece(piece *p, bool keeps_units);
/* Of a pair of unit vectors with the singular value sigma in the scaled matrix. */
smallness smallness_in(const piece *p, const double *right, const double *left, double sigma);
/* Whether the scaled null vectors are those of a square matrix that is singular exactly. */
bool is_exactly_singular(piece *p);
/* Makes route.inverse from route.scaled_inverse and its null spaces. */
bool unscale_inverse(piece *p);

/* The sign that may make a symmetric matrix semidefinite, or 0 if none can. */
double definite_sign(const sparse *a);
/* Plans the factorisation that would be tried first, if there is no plan yet. */
bool plan_first_factor(piece *p);
/* Factorises a + shift I, by Cholesky after a change of sign if it can. Sets that sign. */
bool factor_shifted(piece *p, const sparse *a, double shift, double *sign);
/* The absolute size of singular values that the rank tolerance drops. */
double rank_threshold(piece *p);

#endif
