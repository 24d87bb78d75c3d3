/* What one pass over the rows of a square matrix shows, for the choice of a back end. */
#include "sparse/matrix.h"

enum { EVEN_ROWS = 30 }; /* rows whose sizes differ by less gain nothing from Jacobi */

/* Its couplings have mostly the sign opposite to the diagonal's, and sum to no more than it. */
static bool diffuses(const rsmar_csr *m, int64_t row, double diagonal)
{
    const double slack = 0.02, most_positive = 0.3;
    double sum = 0;
    double positive = 0;
    for (int64_t p = m->row_start[row]; p < m->row_start[row + 1]; p++) {
        sum += m->value[p];
        positive += larger(diagonal > 0 ? m->value[p] : -m->value[p], 0);
    }
    return sum / diagonal >= -slack && positive <= (1 + most_positive) * fabs(diagonal);
}

row_survey survey_rows(const sparse *a)
{
    const rsmar_csr *const m = &a->rows[RIGHT];
    const double sign = copysign(1, csr_diagonal(m, 0));
    const double mean_length = (double)csr_entries(m) / (double)m->rows;
    row_survey s = {.is_done = true, .may_be_definite = a->is_symmetric, .is_diffusion_like = true};
    double largest = 0, smallest = INFINITY, squares = 0;
    int64_t zeros = 0;
    for (int64_t i = 0; i < m->rows; i++) {
        const double diagonal = csr_diagonal(m, i), size = csr_row_size(m, i, NULL);
        const double deviation = (double)(m->row_start[i + 1] - m->row_start[i]) - mean_length;
        largest = larger(largest, size);
        smallest = -larger(-smallest, -size);
        squares += deviation * deviation;
        zeros += diagonal == 0;
        s.may_be_definite &= sign * diagonal > 0;
        s.is_diffusion_like = s.is_diffusion_like && diffuses(m, i, diagonal) &&
                              !(a->is_symmetric && sign * diagonal < 0);
    }
    s.has_even_rows = largest <= EVEN_ROWS * smallest;
    s.is_out_of_order = !a->is_symmetric && !a->is_skew && 2 * zeros > m->rows;
    s.irregularity = sqrt(squares / (double)m->rows) / mean_length;
    return s;
}
