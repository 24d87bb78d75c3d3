#include "problems/condition.h"

#include "problems/triplets.h"
#include "problems/two_norm.h"
#include "support/blas.h"

#include <float.h>
#include <lapacke.h>
#include <math.h>

/* In multiply-adds, for which m n min(m, n) stands. */
static const double quick_svd = 1e8, bearable_svd = 1e10;
static const int64_t quick_nonzeros = 200000;

/* Each singular value has an error of about eps sigma_1. */
static double by_svd(const rsmar_csr *a, int64_t rank)
{
    SCOPED_POOL(memory);
    SERIAL_BLAS;
    const lapack_int m = (lapack_int)a->rows, n = (lapack_int)a->columns;
    double *const dense = NEW(&memory, double, a->rows * a->columns);
    double *const sigma = NEW(&memory, double, m < n ? m : n);
    for (int64_t i = 0; i < m; i++)
        for (int64_t k = a->row_start[i]; k < a->row_start[i + 1]; k++)
            dense[i + (int64_t)m * a->column[k]] = a->value[k];
    const bool is_found =
        LAPACKE_dgesdd(LAPACK_COL_MAJOR, 'N', m, n, dense, m, sigma, NULL, 1, NULL, 1) == 0 &&
        sigma[rank - 1] > 1000 * DBL_EPSILON * sigma[0];
    return is_found ? sigma[0] / sigma[rank - 1] : (double)NAN;
}

typedef struct {
    account *of_a, *of_transpose;
} pseudoinverse;

static int apply(void *context, const double *b, double *x)
{
    return !account_apply(((pseudoinverse *)context)->of_a, b, x);
}

static int apply_transpose(void *context, const double *b, double *x)
{
    return !account_apply(((pseudoinverse *)context)->of_transpose, b, x);
}

static double by_solves(account *of)
{
    SCOPED_POOL(memory);
    pseudoinverse inverse = {of, of};
    matrix transposed;
    error ignored;
    if (of->symmetry != SYMMETRIC) {
        if (!matrix_transpose(&memory, of->a, &transposed, &ignored))
            return NAN;
        inverse.of_transpose = account_new(&memory, &transposed, of->rank_tolerance);
        inverse.of_transpose->facts.rank = of->facts.rank;
    }
    const rsmar_operator a_plus = {of->a->csr.columns, of->a->csr.rows, apply, &inverse,
                                   apply_transpose};
    const norm_effort effort = {.fewest_steps = 8, .most_steps = 256, .least_gain = 1e-4};
    return two_norm(of->a) * two_norm_of_operator(&a_plus, effort);
}

/* On a dense matrix, some tens of solves may cost as many factorisations. */
double condition_number(account *of, bool insists)
{
    const rsmar_csr *const a = &of->a->csr;
    const double entries = (double)a->rows * (double)a->columns;
    const double svd_work = entries * fmin((double)a->rows, (double)a->columns);
    const int64_t rank = account_facts(of, insists).rank;
    if (rank <= 0 || (!insists && svd_work > quick_svd && nonzeros(of->a) > quick_nonzeros))
        return NAN;
    const bool is_dense = 4 * (double)nonzeros(of->a) > entries;
    const bool starts_with_svd = svd_work <= quick_svd || (is_dense && svd_work <= bearable_svd);
    const double first = starts_with_svd ? by_svd(a, rank) : by_solves(of);
    return !isnan(first)                         ? first
           : starts_with_svd                     ? by_solves(of)
           : insists && svd_work <= bearable_svd ? by_svd(a, rank)
                                                 : first;
}
