#include "problems/consistency.h"

#include <float.h>
#include <math.h>

/* A least-squares residual below this times ||b|| is rounding. */
static const double consistent_level = 1e-10;

/* No x can match the part of b that stands on empty rows. */
static double norm_on_empty_rows(const matrix *a, const double *b)
{
    double norm = 0;
    for (int64_t i = 0; i < a->csr.rows; i++)
        if (a->csr.row_start[i] == a->csr.row_start[i + 1])
            norm = hypot(norm, b[i]);
    return norm;
}

/* For each row, what rounding the entries of A and of x may add to b - A x. */
static double *rounding_of_product(pool *memory, const matrix *a, const double *x)
{
    enum { ROUNDINGS = 16 };
    const rsmar_csr *const m = &a->csr;
    double *const bound = NEW(memory, double, m->rows);
    for (int64_t i = 0; i < m->rows; i++)
        for (int64_t k = m->row_start[i]; k < m->row_start[i + 1]; k++)
            bound[i] += ROUNDINGS * DBL_EPSILON * fabs(m->value[k] * x[m->column[k]]);
    return bound;
}

/* Where x is huge, b - A x is partly rounding error. A second solve takes off what of that lies in
 * the range. The rest, r, is a null vector of A', so only rounding along r can explain it. */
static rsmar_consistency judge_residual(account *of, const reference_solution *first,
                                        double negligible)
{
    const double clear_margin = 1e3;
    SCOPED_POOL(scratch);
    const int64_t rows = of->a->csr.rows;
    const double *const rounding = rounding_of_product(&scratch, of->a, first->x);
    if (first->consistency == RSMAR_INCONSISTENT &&
        first->residual > clear_margin * vector_length(rounding, rows))
        return RSMAR_INCONSISTENT;
    const double *const rough = residual_of(of->memory, of->a, first->b, first->x);
    const reference_solution second = account_solve(of, rough, NULL);
    if (!second.x)
        return first->consistency == RSMAR_CONSISTENT ? RSMAR_CONSISTENT
                                                      : RSMAR_CONSISTENCY_UNKNOWN;
    const double *const r = residual_of(&scratch, of->a, rough, second.x);
    const double distance = vector_length(r, rows);
    double explained = 0;
    for (int64_t i = 0; i < rows && distance > 0; i++)
        explained += fabs(r[i]) / distance * rounding[i];
    return distance > fmax(negligible, explained) ? RSMAR_INCONSISTENT : RSMAR_CONSISTENT;
}

static bool has_full_row_rank(const account *of)
{
    return of->facts.rank == of->a->csr.rows;
}

rsmar_consistency find_consistency(account *of, const double *b)
{
    const double negligible = consistent_level * vector_length(b, of->a->csr.rows);
    if (norm_on_empty_rows(of->a, b) > negligible)
        return RSMAR_INCONSISTENT;
    if (has_full_row_rank(of))
        return RSMAR_CONSISTENT;
    const reference_solution found = account_solve(of, b, NULL); /* which finds the rank too */
    if (has_full_row_rank(of) || (found.x && found.residual <= negligible))
        return RSMAR_CONSISTENT;
    return found.x ? judge_residual(of, &found, negligible) : RSMAR_CONSISTENCY_UNKNOWN;
}
