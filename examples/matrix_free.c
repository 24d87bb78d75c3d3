#include <rsmar.h>
#include <stdio.h>

enum { N = 100 };

/* Upwind differences on a ring: range-symmetric, with the constants as its null space. */
static int apply(void *context, const double *x, double *y)
{
    (void)context;
    for (int i = 0; i < N; i++)
        y[i] = x[i] - x[(i + N - 1) % N];
    return 0;
}

int main(void)
{
    const rsmar_operator a = {N, N, apply, NULL, NULL, RSMAR_RANGE_SYMMETRIC};
    const double b[N] = {1};
    double x[N];

    rsmar_options options;
    rsmar_options_init(&options);
    options.method = RSMAR_RSMAR_II;
    rsmar_result result;
    if (rsmar_solve(&a, b, x, &options, &result) != RSMAR_OK || !result.converged) {
        fprintf(stderr, "%s\n", result.message);
        return 1;
    }
    printf("x[0] = %.3f, %s\n", x[0], result.lifted ? "lifted" : "not lifted");
    return 0;
}
