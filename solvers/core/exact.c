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

__attribute__((always_inline)) static inline void
residual(const rsmar_csr *a, const double *b, const double *s, const double *x, double *r)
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

/* Without the instruction, fma is a call: slower, with the same result. */
#ifdef __x86_64__
__attribute__((target("fma"))) static void
fused_residual(const rsmar_csr *a, const double *b, const double *s, const double *x, double *r)
{
    residual(a, b, s, x, r);
}
#endif

void exact_residual(const rsmar_csr *a, const double *b, const double *s, const double *x,
                    double *r)
{
#ifdef __x86_64__
    if (__builtin_cpu_supports("fma")) {
        fused_residual(a, b, s, x, r);
        return;
    }
#endif
    residual(a, b, s, x, r);
}
