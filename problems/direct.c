#include "problems/direct.h"

#include "problems/random.h"
#include "support/blas.h"

#include <SuiteSparseQR_C.h>
#include <float.h>
#include <lapacke.h>
#include <math.h>
#include <string.h>

enum { LARGEST_SVD = 600, RANK_STATISTIC = 4 };
/* Columns with a condition number beyond this may not be independent. */
static const double clear_condition = 1e11;

typedef struct {
    cholmod_common common;
    cholmod_sparse *a;
    SuiteSparseQR_C_factorization *factors;
    int64_t rank;
} sparse_qr;

static void release(void *object)
{
    sparse_qr *const qr = object;
    if (qr->factors)
        SuiteSparseQR_C_free(&qr->factors, &qr->common);
    cholmod_l_free_sparse(&qr->a, &qr->common);
    cholmod_l_finish(&qr->common);
}

static sparse_qr *load(pool *memory, const matrix *a, bool transposed)
{
    sparse_qr *const qr = NEW(memory, sparse_qr, 1);
    cholmod_l_start(&qr->common);
    qr->common.print = 0;
    pool_adopt(memory, qr, release);
    /* The rows of A are the columns of A'. */
    qr->a =
        cholmod_l_allocate_sparse((size_t)a->csr.columns, (size_t)a->csr.rows, (size_t)nonzeros(a),
                                  true, true, 0, CHOLMOD_REAL, &qr->common);
    if (!qr->a)
        out_of_memory();
    memcpy(qr->a->p, a->csr.row_start, (size_t)(a->csr.rows + 1) * sizeof(int64_t));
    memcpy(qr->a->x, a->csr.value, (size_t)nonzeros(a) * sizeof(double));
    for (int64_t k = 0; k < nonzeros(a); k++)
        ((int64_t *)qr->a->i)[k] = a->csr.column[k];
    if (!transposed) {
        cholmod_sparse *rows = qr->a;
        if (!(qr->a = cholmod_l_transpose(rows, 1, &qr->common)))
            out_of_memory();
        cholmod_l_free_sparse(&rows, &qr->common);
    }
    return qr;
}

bool is_cheap_to_factorize(const matrix *a)
{
    const double most_operations = 2e10;
    const int64_t most_nonzeros = 2000000;
    if (nonzeros(a) > most_nonzeros)
        return false;
    SCOPED_POOL(memory);
    sparse_qr *const qr = load(&memory, a, true);
    /* R is the Cholesky factor of A' A, which CHOLMOD can size without forming it. */
    qr->common.supernodal = CHOLMOD_SIMPLICIAL;
    qr->common.nmethods = 1;
    qr->common.method[0].ordering = CHOLMOD_COLAMD;
    cholmod_factor *symbolic = cholmod_l_analyze(qr->a, &qr->common);
    const bool cheap = symbolic && qr->common.fl <= most_operations;
    cholmod_l_free_factor(&symbolic, &qr->common);
    return cheap;
}

static sparse_qr *factorize(pool *memory, const matrix *a, bool transposed, error *e)
{
    sparse_qr *const qr = load(memory, a, transposed);
    qr->factors =
        SuiteSparseQR_C_factorize(SPQR_ORDERING_COLAMD, SPQR_DEFAULT_TOL, qr->a, &qr->common);
    qr->rank = qr->common.SPQR_istat[RANK_STATISTIC];
    if (!qr->factors)
        error_set(e, UNAVAILABLE, "not enough memory for a sparse QR factorisation");
    return qr->factors ? qr : NULL;
}

typedef enum { BY_Q, BY_Q_TRANSPOSE, UNDER_R, UNDER_R_TRANSPOSE } operation;

/* Overwrites x, which has room for the result, with Q x, Q' x, E R \ x or R' \ E' x. */
static void apply(sparse_qr *qr, operation op, double *x)
{
    static const int codes[] = {SPQR_QX, SPQR_QTX, SPQR_RETX_EQUALS_B, SPQR_RTX_EQUALS_ETB};
    const size_t n = op == UNDER_R_TRANSPOSE ? qr->a->ncol : qr->a->nrow;
    cholmod_dense in = {.nrow = n, .ncol = 1, .nzmax = n, .d = n, .x = x, .xtype = CHOLMOD_REAL};
    cholmod_dense *out = (op >= UNDER_R ? SuiteSparseQR_C_solve : SuiteSparseQR_C_qmult)(
        codes[op], qr->factors, &in, &qr->common);
    if (!out)
        out_of_memory();
    memcpy(x, out->x, out->nrow * sizeof *x);
    cholmod_l_free_dense(&out, &qr->common);
}

/* Projects x on the range, which the first `rank` columns of Q span, or on its complement. */
static void project(sparse_qr *qr, bool on_range, double *x)
{
    apply(qr, BY_Q_TRANSPOSE, x);
    for (int64_t i = 0; i < (int64_t)qr->a->nrow; i++)
        x[i] = (i < qr->rank) == on_range ? x[i] : 0;
    apply(qr, BY_Q, x);
}

static int64_t longer_side(const matrix *a)
{
    return a->csr.rows > a->csr.columns ? a->csr.rows : a->csr.columns;
}

static double *random_vector(pool *memory, int64_t n)
{
    double *const x = NEW(memory, double, n);
    twister random = twister_start(MATLAB_SEED);
    for (int64_t i = 0; i < n; i++)
        x[i] = twister_uniform(&random) - 0.5;
    return x;
}

/* ||A z|| / ||z||, relative to A's largest entry. */
static double gain_on(const matrix *a, const double *z)
{
    SCOPED_POOL(memory);
    double *const a_z = NEW(&memory, double, a->csr.rows);
    matrix_multiply(a, z, a_z);
    const double length = vector_length(a_z, a->csr.rows);
    return length == 0 ? 0 : length / largest_entry(a) / vector_length(z, a->csr.columns);
}

/* SuiteSparseQR does not pivot for size, so it can keep a dependent column. A step of inverse
 * iteration on the columns kept gives the inverse of their condition number. */
static double independence(sparse_qr *qr, const matrix *a)
{
    SCOPED_POOL(memory);
    double *const z = random_vector(&memory, longer_side(a));
    for (operation op = UNDER_R_TRANSPOSE; op >= UNDER_R; op--) {
        for (int64_t i = 0; i < longer_side(a); i++)
            z[i] *= largest_entry(a);
        apply(qr, op, z);
    }
    return qr->rank > 0 ? gain_on(a, z) : 1;
}

/* A is range-symmetric when null(A') lies in null(A). z is a random vector of the first, whose
 * error is about epsilon times the condition number. */
static rsmar_structure judge_range(const matrix *a, const double *z, double condition)
{
    const double null_level = 1e-8, safety = 1000;
    const double gain = is_square(a) ? gain_on(a, z) : (double)INFINITY;
    if (gain <= null_level)
        return RSMAR_RANGE_SYMMETRIC;
    return gain > safety * DBL_EPSILON * condition ? RSMAR_NOT_RANGE_SYMMETRIC
                                                   : RSMAR_STRUCTURE_UNKNOWN;
}

static bool range_by_qr(const matrix *a, matrix_range *range, error *e)
{
    SCOPED_POOL(memory);
    sparse_qr *const qr = factorize(&memory, a, false, e);
    if (!qr)
        return false;
    const double condition = 1 / independence(qr, a);
    double *const z = random_vector(&memory, a->csr.rows);
    project(qr, false, z);
    *range = (matrix_range){qr->rank, condition < clear_condition, judge_range(a, z, condition)};
    if (!range->is_rank_clear && range->structure == RSMAR_RANGE_SYMMETRIC)
        range->structure = RSMAR_STRUCTURE_UNKNOWN;
    return true;
}

static double *dense_copy(pool *memory, const rsmar_csr *m)
{
    double *const dense = NEW(memory, double, m->rows * m->columns);
    for (int64_t i = 0; i < m->rows; i++)
        for (int64_t k = m->row_start[i]; k < m->row_start[i + 1]; k++)
            dense[m->column[k] * m->rows + i] = m->value[k];
    return dense;
}

/* Relative to the largest singular value. */
static double svd_cutoff(const matrix *a)
{
    return (double)(longer_side(a) + 20) * DBL_EPSILON;
}

typedef struct {
    const double *u; /* square; its columns from `rank` on span the null space of A' */
    int64_t rank;
    double condition;
} left_svd;

/* False if A is too large, or the SVD fails. */
static bool find_left_svd(pool *memory, const matrix *a, left_svd *svd)
{
    if (longer_side(a) > LARGEST_SVD)
        return false;
    const int rows = (int)a->csr.rows;
    double *const sigma = NEW(memory, double, longer_side(a));
    double *const u = NEW(memory, double, rows *rows);
    if (LAPACKE_dgesvd(LAPACK_COL_MAJOR, 'A', 'N', rows, (int)a->csr.columns,
                       dense_copy(memory, &a->csr), rows, sigma, u, rows, NULL, 1,
                       NEW(memory, double, longer_side(a))) != 0)
        return false;
    int64_t rank = 0;
    while (rank < rows && sigma[rank] > svd_cutoff(a) * sigma[0])
        rank++;
    *svd = (left_svd){u, rank, rank > 0 ? sigma[0] / sigma[rank - 1] : 1};
    return true;
}

static bool range_by_svd(const matrix *a, matrix_range *range)
{
    SCOPED_POOL(memory);
    const int64_t rows = a->csr.rows;
    left_svd svd;
    if (!find_left_svd(&memory, a, &svd))
        return false;
    const double *const weight = random_vector(&memory, rows);
    double *const z = NEW(&memory, double, rows);
    for (int64_t k = svd.rank * rows; k < rows * rows; k++)
        z[k % rows] += weight[k / rows] * svd.u[k];
    *range = (matrix_range){svd.rank, true, judge_range(a, z, svd.condition)};
    return true;
}

bool distance_from_range(const matrix *a, const double *b, double *distance, double *uncertainty)
{
    SCOPED_POOL(memory);
    SERIAL_BLAS;
    linear_system core = {*a, b};
    left_svd svd;
    error ignored;
    if (!merge_empty_coordinates(&memory, &core, MERGE_ALL, &ignored) ||
        !find_left_svd(&memory, &core.a, &svd))
        return false;
    const int rows = (int)core.a.csr.rows;
    *distance = 0;
    for (int64_t j = svd.rank; j < rows; j++)
        *distance = hypot(*distance, cblas_ddot(rows, svd.u + j * rows, 1, core.b, 1));
    /* Wedin's bound on the angle between the computed range and the true one. */
    *uncertainty = DBL_EPSILON * svd.condition * vector_length(core.b, rows);
    return true;
}

bool find_range(const matrix *a, matrix_range *range, error *e)
{
    SCOPED_POOL(memory);
    SERIAL_BLAS;
    linear_system core = {*a, NEW(&memory, double, a->csr.rows)};
    if (!merge_empty_coordinates(&memory, &core, MERGE_ALL, e))
        return false;
    return range_by_svd(&core.a, range) || range_by_qr(&core.a, range, e);
}

/* x holds b. Projects it on the range of A, then takes the shortest solution from A' = Q R E'. */
static bool solve_by_qr(const matrix *a, double *x, error *e)
{
    SCOPED_POOL(memory);
    sparse_qr *const of_a = factorize(&memory, a, false, e);
    sparse_qr *const of_transpose = of_a ? factorize(&memory, a, true, e) : NULL;
    if (!of_transpose)
        return false;
    if (of_a->rank != of_transpose->rank || !(independence(of_a, a) * clear_condition > 1))
        return fail(e, NOT_MET, "the rank is unclear, so there is no reliable reference solution");
    project(of_a, true, x);
    apply(of_transpose, UNDER_R_TRANSPOSE, x);
    apply(of_transpose, BY_Q, x);
    return true;
}

static bool solve_by_svd(const matrix *a, int longer, double *x, error *e)
{
    SCOPED_POOL(memory);
    const rsmar_csr *const m = &a->csr;
    double *const dense = dense_copy(&memory, m);
    lapack_int rank = 0;
    return LAPACKE_dgelss(LAPACK_COL_MAJOR, (int)m->rows, (int)m->columns, 1, dense, (int)m->rows,
                          x, longer, NEW(&memory, double, longer), svd_cutoff(a), &rank) == 0 ||
           fail(e, NOT_MET, "the SVD for the reference solution did not converge");
}

double *pseudoinverse_solution(pool *memory, const linear_system *s, error *e)
{
    const matrix *const a = &s->a;
    const int64_t longer = longer_side(a);
    double *const x = NEW(memory, double, longer);
    memcpy(x, initial_residual(memory, s), (size_t)a->csr.rows * sizeof *x);
    SERIAL_BLAS;
    const bool solved =
        longer <= LARGEST_SVD ? solve_by_svd(a, (int)longer, x, e) : solve_by_qr(a, x, e);
    for (int64_t i = 0; s->x0 && i < a->csr.columns; i++)
        x[i] += s->x0[i];
    return solved ? x : NULL;
}
