/* By Golub-Kahan bidiagonalisation, whose largest singular value converges though its vectors lose
 * their orthogonality. */
#include "problems/two_norm.h"

#include "problems/random.h"

#include <lapacke.h>
#include <math.h>
#include <string.h>

enum { FEWEST_STEPS = 32, MOST_STEPS = 4096 };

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

double two_norm(const matrix *a)
{
    SCOPED_POOL(memory);
    const int64_t m = a->csr.rows, n = a->csr.columns;
    double *const u = NEW(&memory, double, m), *const v = NEW(&memory, double, n);
    double *const product = NEW(&memory, double, m + n);
    double *const alpha = NEW(&memory, double, MOST_STEPS), *const beta =
                                                                NEW(&memory, double, MOST_STEPS);
    twister random = twister_start(1);
    for (int64_t j = 0; j < n; j++)
        product[j] = twister_uniform(&random) - 0.5;
    (void)recur(v, product, 0, n);
    double norm = 0;
    for (int k = 0, steps = FEWEST_STEPS; steps <= MOST_STEPS; steps *= 2) {
        for (; k < steps; k++) {
            matrix_multiply(a, v, product);
            alpha[k] = recur(u, product, k > 0 ? beta[k - 1] : 0, m);
            matrix_multiply_transpose(a, u, product);
            beta[k] = recur(v, product, alpha[k], n);
        }
        const double before = norm;
        norm = largest_singular(alpha, beta, steps);
        if (norm - before <= 1e-7 * norm)
            break;
    }
    return norm;
}
