#include "problems/consistency.h"

#include "problems/direct.h"
#include "rsmar_sparse.h"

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

static rsmar_consistency by_solving(const matrix *a, const double *b, double negligible)
{
    SCOPED_POOL(memory);
    rsmar_options options;
    rsmar_result result;
    rsmar_options_init(&options);
    options.max_memory = (int64_t)memory_for_solver();
    if (rsmar_sparse_solve(&a->csr, b, NEW(&memory, double, a->csr.columns), &options, &result) !=
        RSMAR_OK)
        return RSMAR_CONSISTENCY_UNKNOWN;
    if (result.residual <= negligible)
        return RSMAR_CONSISTENT;
    return result.converged ? result.consistency : RSMAR_CONSISTENCY_UNKNOWN;
}

rsmar_consistency find_consistency(const matrix *a, const double *b)
{
    const double negligible = consistent_level * vector_length(b, a->csr.rows);
    double distance = 0, uncertainty = 0;
    if (norm_on_empty_rows(a, b) > negligible)
        return RSMAR_INCONSISTENT;
    if (!distance_from_range(a, b, &distance, &uncertainty))
        return by_solving(a, b, negligible);
    return distance > fmax(negligible, uncertainty) ? RSMAR_INCONSISTENT : RSMAR_CONSISTENT;
}
