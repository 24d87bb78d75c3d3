#include "sparse/backends/factor.h"

#include "core/blas.h"
#include "core/thresholds.h"

#include <omp.h>

static bool start(factor *f, const factor_kind *kind, int64_t n, int64_t entries, workspace *work)
{
    *f = (factor){kind, work, {work}, .sign = 1};
    f->matrix = (csc_matrix){n, n, arena_zeros(&f->matrix_memory, n + 1, sizeof(int64_t)),
                             arena_reserve(&f->matrix_memory, entries, sizeof(int64_t)),
                             arena_reserve(&f->matrix_memory, entries, sizeof(double))};
    return all_well(work);
}

static void put(const csc_matrix *c, int64_t column, int64_t row, double value)
{
    c->row[c->start[column + 1]] = row;
    c->value[c->start[column + 1]++] = value;
}

/* SuiteSparse allocates by itself, out of the arenas' sight. `pattern` is the number of entries in
 * the graph that it orders. */
static bool analyze(factor *f, int64_t pattern)
{
    enum { WORDS_PER_ENTRY = 4, WORDS_PER_ROW = 24 };
    const int64_t words = WORDS_PER_ENTRY * pattern + WORDS_PER_ROW * f->matrix.rows;
    report_stage(f->work, "ordering");
    if (all_well(f->work) && has_room(f->work, sizeof(int64_t) * (double)words) &&
        f->kind->analyze(f))
        return true;
    factor_free(f);
    return false;
}

static double largest_entry(const sparse *a, const scaling *s)
{
    const rsmar_csr *const m = &a->rows[RIGHT];
    double largest = 0;
    for (int64_t i = 0; i < m->rows; i++)
        largest = larger(largest, scale_at(s, LEFT, i) * csr_row_size(m, i, s->diagonal[RIGHT]));
    return largest;
}

bool factor_plan(factor *f, const factor_kind *kind, const sparse *a, const scaling *s,
                 double shift, bool keeps_pattern, workspace *work)
{
    const rsmar_csr *const t = &a->rows[LEFT];
    const bool is_triangle = kind == &cholesky;
    const bool started = start(
        f, kind, t->rows,
        csr_entries(t) / (is_triangle && a->rows[RIGHT].value == t->value ? 2 : 1) + t->rows, work);
    f->is_partly_shifted = keeps_pattern;
    f->sign = is_triangle ? copysign(1, csr_diagonal(t, 0)) : 1;
    shift = shift > 0 ? shift : factor_shift * largest_entry(a, s);
    for (int64_t j = 0; started && j < t->rows; j++) {
        const double c = f->sign * scale_at(s, RIGHT, j);
        const int64_t end = t->row_start[j + 1];
        int64_t p = t->row_start[j];
        f->matrix.start[j + 1] = f->matrix.start[j];
        for (; p < end && t->column[p] < j; p++)
            put(&f->matrix, j, t->column[p], scale_at(s, LEFT, t->column[p]) * t->value[p] * c);
        const double diagonal = p < end && t->column[p] == j ? t->value[p++] : 0;
        if (diagonal != 0 || !keeps_pattern)
            put(&f->matrix, j, j, shift + scale_at(s, LEFT, j) * diagonal * c);
        for (; p < end && !is_triangle; p++)
            put(&f->matrix, j, t->column[p], scale_at(s, LEFT, t->column[p]) * t->value[p] * c);
    }
    return analyze(f, started ? f->matrix.start[t->rows] : 0);
}

bool factor_plan_augmented(factor *f, const sparse *a, double tau, workspace *work)
{
    const int64_t m = a->rows[RIGHT].rows;
    const int64_t n = m + a->rows[RIGHT].columns;
    const bool started = start(f, &lu, n, 2 * csr_entries(&a->rows[RIGHT]) + n, work);
    for (int64_t j = 0; started && j < n; j++) {
        const rsmar_csr *const part = &a->rows[j < m ? RIGHT : LEFT];
        const int64_t i = j < m ? j : j - m;
        f->matrix.start[j + 1] = f->matrix.start[j];
        if (j < m)
            put(&f->matrix, j, j, tau);
        for (int64_t p = part->row_start[i]; p < part->row_start[i + 1]; p++)
            put(&f->matrix, j, part->column[p] + (j < m ? m : 0), part->value[p]);
        if (j >= m)
            put(&f->matrix, j, j, -tau);
    }
    return analyze(f, started ? f->matrix.start[n] : 0);
}

/* Each entry of B B' is a long sum, whose rounding errors grow with the root of its length. */
bool factor_plan_normal(factor *f, const sparse *a, side shorter, const double *scale,
                        workspace *work)
{
    const rsmar_csr *const b = &a->rows[shorter];
    const bool started = start(f, &normal_cholesky, b->rows, csr_entries(b), work);
    const double order = (double)b->columns;
    f->matrix.rows = b->columns;
    f->shift = factor_shift * sqrt((double)csr_longest_row(&a->rows[opposite(shorter)]));
    for (int64_t j = 0; started && j < b->rows; j++) {
        f->matrix.start[j + 1] = f->matrix.start[j];
        for (int64_t p = b->row_start[j]; p < b->row_start[j + 1]; p++)
            put(&f->matrix, j, b->column[p], scale[b->column[p]] * b->value[p]);
    }
    return analyze(f, csr_entries(b) + (int64_t)(fmin(csr_normal_products(b), order * order) / 2));
}

/* Solves, or with no q computes the factors. CHOLMOD asks for four threads whatever the machine
 * has, and gains nothing from them. */
static bool run_alone(factor *f, const request *q, int64_t stride)
{
    const int threads = blas_enter(), levels = omp_get_max_active_levels();
    omp_set_max_active_levels(0);
    const bool is_done = q ? f->kind->solve(f, *q, stride) : f->kind->compute(f);
    omp_set_max_active_levels(levels);
    blas_leave(threads);
    return is_done;
}

bool factor_compute(factor *f)
{
    report_stage(f->work, "factorising");
    const bool computed = all_well(f->work) && run_alone(f, NULL, 0);
    arena_free(&f->matrix_memory);
    f->work->held += f->held;
    return computed;
}

void factor_solve(factor *f, request q, int64_t stride)
{
    report_stage(f->work, "refining");
    if (!run_alone(f, &q, stride))
        note_fault(f->work, FAULT_MEMORY);
    for (int64_t i = 0; f->sign < 0 && i < q.count * stride; i++)
        q.x[i] = -q.x[i];
}

void factor_free(factor *f)
{
    if (f->state)
        f->kind->release(f);
    if (f->work)
        f->work->held -= f->held;
    arena_free(&f->matrix_memory);
    *f = (factor){0};
}
