#include <rsmar_sparse.h>
#include <stdio.h>

int main(void)
{
    /* A = [1 -1 0; -1 2 -1; 0 -1 1] is singular, and b is not in its range. */
    const int64_t row_start[] = {0, 2, 5, 7};
    const int32_t column[] = {0, 1, 0, 1, 2, 1, 2};
    const double value[] = {1, -1, -1, 2, -1, -1, 1};
    const rsmar_csr a = {3, 3, row_start, column, value};
    const double b[] = {3, 0, 0};
    double x[3];

    rsmar_result result;
    if (rsmar_sparse_solve(&a, b, x, NULL, &result) != RSMAR_OK)
        return 2;
    printf("%s: x = (%.3f, %.3f, %.3f), error %.0e\n", result.message, x[0], x[1], x[2],
           result.error_estimate);
    return !result.converged;
}
