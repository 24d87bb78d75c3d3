/* Each sum and each product keeps its own rounding error (Ogita, Rump and Oishi 2005). */
#include "core/csr.h"

#include <math.h>

typedef struct {
    double sum, error;
} long_sum;

static long_sum plus(long_sum t, double value, double its_error)
{
    const double sum = t.sum + value;
    const double taken = sum - t.sum;
    return (long_sum){sum, t.error + (((t.sum - (sum - taken)) + (value - taken)) + its_error)};
}

void exact_residual(const rsmar_csr *a, const double *b, const double *s, const double *x,
                    double *r)
{
    for (int64_t i = 0; i < a->rows; i++) {
        long_sum t = plus((long_sum){b ? b[i] : 0, 0}, s ? -s[i] : 0, 0);
        for (int64_t p = a->row_start[i]; p < a->row_start[i + 1]; p++) {
            const double product = -a->value[p] * x[a->column[p]];
            t = plus(t, product, fma(-a->value[p], x[a->column[p]], -product));
        }
        r[i] = t.sum + t.error;
    }
}
