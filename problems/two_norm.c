/* By Golub-Kahan bidiagonalisation, whose largest singular value converges though its vectors lose
 * their orthogonality. */
#include "problems/two_norm.h"

#include "problems/random.h"

#include <lapacke.h>
#include <math.h>
#include <string.h>

/* v = (product - coefficient v) / length. Returns the length. */
static double recur(double *v, const double *product, double coefficient, int64_t n)
{
    for (int64_t i = 0; i < n; i++)
        v[i] = product[i] - coefficient * v[i];
    const double length = vector_length(v, n);
    for (int64_t i = 0; i < n && length > 0; i++)
        v[i] /= length;
    return length;
}

static double largest_singular(const double *diagonal, const double *above, int k)
{
    SCOPED_POOL(memory);
    double *const d = NEW(&memory, double, k), *const e = NEW(&memory, double, k);
    memcpy(d, diagonal, (size_t)k * sizeof *d);
    memcpy(e, above, (size_t)k * sizeof *e);
    return LAPACKE_dbdsqr(LAPACK_COL_MAJOR, 'U', k, 0, 0, 0, d, e, NULL, 1, NULL, 1, NULL, 1) == 0
               ? d[0]
               : (double)NAN;
}

double two_norm_of_operator(const rsmar_operator *a, norm_effort effort)
{
    SCOPED_POOL(memory);
    const int64_t m = a->rows, n = a->columns;
    double *const u = NEW(&memory, double, m), *const v = NEW(&memory, double, n);
    double *const product = NEW(&memory, double, m + n);
    double *const alpha = NEW(&memory, double, effort.most_steps);
    double *const beta = NEW(&memory, double, effort.most_steps);
    twister random = twister_start(1);
    for (int64_t j = 0; j < n; j++)
        product[j] = twister_uniform(&random) - 0.5;
    (void)recur(v, product, 0, n);
    double norm = 0;
    for (int k = 0, steps = effort.fewest_steps; steps <= effort.most_steps; steps *= 2) {
        for (; k < steps; k++) {
            if (a->apply(a->context, v, product) != 0)
                return NAN;
            alpha[k] = recur(u, product, k > 0 ? beta[k - 1] : 0, m);
            if (a->apply_transpose(a->context, u, product) != 0)
                return NAN;
            beta[k] = recur(v, product, alpha[k], n);
        }
        const double before = norm;
        norm = largest_singular(alpha, beta, steps);
        if (norm - before <= effort.least_gain * norm)
            break;
    }
    return norm;
}

static int apply(void *a, const double *x, double *y)
{
    matrix_multiply(a, x, y);
    return 0;
}

static int apply_transpose(void *a, const double *x, double *y)
{
    matrix_multiply_transpose(a, x, y);
    return 0;
}

double two_norm(const matrix *a)
{
    matrix context = *a;
    return two_norm_of_operator(
        &(rsmar_operator){a->csr.rows, a->csr.columns, apply, &context, apply_transpose},
        (norm_effort){.fewest_steps = 32, .most_steps = 4096, .least_gain = 1e-7});
}
