/* The minimal residual iteration, x += alpha r, as a program that rsmar can measure. */
#include <stdio.h>
#include <stdlib.h>

/* Sends a request, with a vector if n is not 0, and reads `count` numbers of its answer. */
static void ask(const char *request, const double *vector, size_t n, double *answer, size_t count)
{
    printf(n > 0 ? "%s %zu\n" : "%s\n", request, n);
    if ((n > 0 && fwrite(vector, sizeof *vector, n, stdout) != n) || fflush(stdout) != 0 ||
        fread(answer, sizeof *answer, count, stdin) != count)
        exit(1);
}

int main(void)
{
    double header[4]; /* the protocol's version, rows, columns, and the most steps */
    ask("start", NULL, 0, header, 4);
    const size_t n = (size_t)header[1];
    double *const x = calloc(3 * n, sizeof *x);
    if (!x || fread(x + n, sizeof *x, n, stdin) != n)
        exit(1);
    double *const r = x + n, *const a_r = r + n;
    for (double goes_on = 1; goes_on != 0;) {
        ask("multiply", r, n, a_r, n);
        double along = 0, square = 0;
        for (size_t i = 0; i < n; i++) {
            along += r[i] * a_r[i];
            square += a_r[i] * a_r[i];
        }
        for (size_t i = 0; i < n && square > 0; i++) {
            x[i] += along / square * r[i];
            r[i] -= along / square * a_r[i];
        }
        ask("iterate", x, n, &goes_on, 1);
    }
    free(x);
    return 0;
}
