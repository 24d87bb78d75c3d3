#include "experiments/run/measure.h"

#include <math.h>

enum { BLOCK_ROWS = 256, THREADED_FROM_NONZEROS = 20000 };

static double moderating(double size)
{
    return size > 0 ? ldexp(1, -ilogb(size)) : 1;
}

measurer measurer_create(pool *memory, const linear_system *system, unsigned needs, bool lifts)
{
    const rsmar_csr *const a = &system->a.csr;
    double *const r = NEW(memory, double, a->rows);
    return (measurer){
        .lasting = {.system = system,
                    .r = r,
                    .solution_norm =
                        system->solution ? vector_length(system->solution, a->columns) : 0,
                    .truth_norm = system->truth ? vector_length(system->truth, a->columns) : 0,
                    .a_norm = NAN,
                    .b_norm = vector_length(system->b, a->rows),
                    .previous_excess_ratio = NAN,
                    .inner = {.estimate = NAN,
                              .orthogonality = NAN,
                              .projected_norm = NAN,
                              .condition = NAN},
                    .lifts = lifts,
                    .scratch = NEW(memory, double, a->columns)},
        .needs = needs,
        .r_scale = moderating(vector_length(system->b, a->rows)),
        .a_scale = moderating(largest_entry(&system->a)),
        .r = r,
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
static void measure_huge_residuals(const measurer *m, iterate_facts *found)
{
    const matrix *const a = &found->system->a;
    found->r_norm = vector_length(m->r, a->csr.rows) / m->r_scale;
    if (!is_square(a))
        return;
    matrix_multiply(a, m->r, found->scratch);
    found->a_r_norm = vector_length(found->scratch, a->csr.rows) / m->r_scale;
}

/* Both products and both norms, in one parallel region, without storing A r. */
static void measure_residuals(const measurer *m, const double *x, iterate_facts *found)
{
    const rsmar_csr *const a = &found->system->a.csr;
    const int64_t blocks = a->rows / BLOCK_ROWS + 1;
    const int64_t second_blocks = a->rows == a->columns ? blocks : 0;
#pragma omp parallel if (a->row_start[a->rows] >= THREADED_FROM_NONZEROS)
    {
#pragma omp for schedule(static)
        for (int64_t i = 0; i < blocks; i++)
            m->block_sums[i] = block_of_residual(a, i, found->system->b, x, m->r_scale, m->r);
#pragma omp for schedule(static) nowait
        for (int64_t i = 0; i < second_blocks; i++)
            m->block_sums[blocks + i] = block_of_residual(a, i, NULL, m->r, m->a_scale, NULL);
    }
    double squares[2] = {0, 0};
    for (int64_t i = 0; i < 2 * blocks; i++)
        squares[i >= blocks] += m->block_sums[i];
    found->r_norm = sqrt(squares[0]) / m->r_scale;
    found->a_r_norm = sqrt(squares[1]) / m->r_scale / m->a_scale;
    if (isinf(squares[0] + squares[1]))
        measure_huge_residuals(m, found);
}

iterate_facts measure(const measurer *m, const double *x)
{
    iterate_facts found = m->lasting;
    const matrix *const a = &found.system->a;
    found.x = x;
    measure_residuals(m, x, &found);
    if ((m->needs & NEEDS_TRANSPOSE) || !is_square(a)) {
        matrix_multiply_transpose(a, m->r, found.scratch);
        found.transpose_r_norm = vector_length(found.scratch, a->csr.columns) / m->r_scale;
    }
    if (!is_square(a))
        found.a_r_norm = found.transpose_r_norm;
    return found;
}

/* r - r* = A (x* - x), which is free of the cancellation in ||r||^2 - ||r*||^2. */
double excess_residual(const measurer *m, const double *x)
{
    const linear_system *const s = m->lasting.system;
    for (int64_t j = 0; j < s->a.csr.columns; j++)
        m->lasting.scratch[j] = s->solution[j] - x[j];
    matrix_multiply(&s->a, m->lasting.scratch, m->r);
    return vector_length(m->r, s->a.csr.rows);
}

iterate_facts measure_start(pool *memory, const linear_system *system, unsigned needs)
{
    const measurer m = measurer_create(memory, system, needs, false);
    return measure(&m, system->x0 ? system->x0 : NEW(memory, double, system->a.csr.columns));
}
