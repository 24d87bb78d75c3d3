#include "experiments/run/measure.h"

#include <math.h>

enum { BLOCK_ROWS = 256, THREADED_FROM_NONZEROS = 20000 };

static double moderating(double size)
{
    return size > 0 ? ldexp(1, -ilogb(size)) : 1;
}

gauge gauge_create(pool *memory, const linear_system *system, const bool *wants, bool lifts)
{
    const rsmar_csr *const a = &system->a.csr;
    return (gauge){.system = system,
                   .wants = wants,
                   .lifts = lifts,
                   .r_scale = moderating(vector_length(system->b, a->rows)),
                   .a_scale = moderating(largest_entry(&system->a)),
                   .solution_norm =
                       system->solution ? vector_length(system->solution, a->columns) : 0,
                   .truth_norm = system->truth ? vector_length(system->truth, a->columns) : 0,
                   .r = NEW(memory, double, a->rows),
                   .scratch = NEW(memory, double, a->columns),
                   .block_sums = NEW(memory, double, 2 * (a->rows / BLOCK_ROWS + 1))};
}

/* Over one block of rows: the sum of the squares of scale (b - A x), which go to `out` if given. */
static inline double block_of_residual(const rsmar_csr *a, int64_t block, const double *b,
                                       const double *x, double scale, double *out)
{
    const int64_t first = block * BLOCK_ROWS;
    const int64_t last = first + BLOCK_ROWS < a->rows ? first + BLOCK_ROWS : a->rows;
    double squares = 0;
    for (int64_t i = first, k = a->row_start[first]; i < last; i++) {
        double sum = 0;
        for (const int64_t end = a->row_start[i + 1]; k < end; k++)
            sum += a->value[k] * x[a->column[k]];
        const double entry = scale * ((b ? b[i] : 0) - sum);
        squares += entry * entry;
        if (out)
            out[i] = entry;
    }
    return squares;
}

/* The squares of a diverged iterate's residuals overflow long before their norms do. */
static void measure_huge_residuals(const gauge *g, measurement *result)
{
    const matrix *const a = &g->system->a;
    result->value[RESIDUAL] = vector_length(g->r, a->csr.rows) / g->r_scale;
    if (!is_square(a))
        return;
    matrix_multiply(a, g->r, g->scratch);
    result->value[A_RESIDUAL] = vector_length(g->scratch, a->csr.rows) / g->r_scale;
}

/* Both products and both norms, in one parallel region, without storing A r. */
static void measure_residuals(const gauge *g, const double *x, measurement *result)
{
    const rsmar_csr *const a = &g->system->a.csr;
    const int64_t blocks = a->rows / BLOCK_ROWS + 1;
    const int64_t second_blocks = a->rows == a->columns ? blocks : 0;
#pragma omp parallel if (a->row_start[a->rows] >= THREADED_FROM_NONZEROS)
    {
#pragma omp for schedule(static)
        for (int64_t i = 0; i < blocks; i++)
            g->block_sums[i] = block_of_residual(a, i, g->system->b, x, g->r_scale, g->r);
#pragma omp for schedule(static) nowait
        for (int64_t i = 0; i < second_blocks; i++)
            g->block_sums[blocks + i] = block_of_residual(a, i, NULL, g->r, g->a_scale, NULL);
    }
    double squares[2] = {0, 0};
    for (int64_t i = 0; i < 2 * blocks; i++)
        squares[i >= blocks] += g->block_sums[i];
    result->value[RESIDUAL] = sqrt(squares[0]) / g->r_scale;
    result->value[A_RESIDUAL] = sqrt(squares[1]) / g->r_scale / g->a_scale;
    if (isinf(squares[0] + squares[1]))
        measure_huge_residuals(g, result);
}

/* Of x - along r, relative to the norm of `exact` unless that is zero. */
static double error_of(const gauge *g, const double *x, double along, const double *exact)
{
    const int64_t n = g->system->a.csr.columns;
    for (int64_t i = 0; i < n; i++)
        g->scratch[i] = (along == 0 ? x[i] : x[i] - along * g->r[i]) - exact[i];
    const double norm = exact == g->system->truth ? g->truth_norm : g->solution_norm;
    return vector_length(g->scratch, n) / (norm > 0 ? norm : 1);
}

/* The lift is x - (r'(x - x0) / r'r) r. */
static double lift_coefficient(const gauge *g, const double *x)
{
    const double *const x0 = g->system->x0;
    double r_x = 0;
    double r_r = 0;
    for (int64_t i = 0; g->lifts && i < g->system->a.csr.rows; i++) {
        r_x += g->r[i] * (x0 ? x[i] - x0[i] : x[i]);
        r_r += g->r[i] * g->r[i];
    }
    return r_r > 0 ? r_x / r_r : 0;
}

void gauge_measure(const gauge *g, const double *x, measurement *result)
{
    const matrix *const a = &g->system->a;
    measure_residuals(g, x, result);
    if (g->wants[TRANSPOSE_RESIDUAL] || !is_square(a)) {
        matrix_multiply_transpose(a, g->r, g->scratch);
        result->value[TRANSPOSE_RESIDUAL] = vector_length(g->scratch, a->csr.columns) / g->r_scale;
    }
    if (!is_square(a))
        result->value[A_RESIDUAL] = result->value[TRANSPOSE_RESIDUAL];
    if (g->wants[ERROR]) {
        result->value[ERROR] = error_of(g, x, 0, g->system->solution);
        result->value[LIFTED_ERROR] = error_of(g, x, lift_coefficient(g, x), g->system->solution);
    }
    if (g->wants[TRUE_ERROR])
        result->value[TRUE_ERROR] = error_of(g, x, 0, g->system->truth);
}

measurement measure_start(const linear_system *system, const bool *wants)
{
    SCOPED_POOL(memory);
    const gauge g = gauge_create(&memory, system, wants, false);
    measurement start = {0};
    gauge_measure(&g, system->x0 ? system->x0 : NEW(&memory, double, system->a.csr.columns),
                  &start);
    return start;
}
