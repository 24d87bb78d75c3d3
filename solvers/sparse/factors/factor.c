#include "sparse/factors/factor.h"

#include "core/blas.h"

#include <omp.h>

/* CHOLMOD asks for four threads whatever the machine has, and gains nothing from them. */
typedef struct {
    int threads, levels;
} solitude;

static solitude go_alone(void)
{
    const solitude before = {blas_enter(), omp_get_max_active_levels()};
    omp_set_max_active_levels(0);
    return before;
}

static void rejoin(solitude before)
{
    omp_set_max_active_levels(before.levels);
    blas_leave(before.threads);
}

static bool start(factor *f, const factor_kind *kind, int64_t n, int64_t entries, workspace *work)
{
    *f = (factor){kind, work, {work}, .has_full_diagonal = true, .forecast.flops = INFINITY};
    f->matrix = (columns){n, arena_zeros(&f->matrix_memory, n + 1, sizeof(int64_t)),
                          arena_reserve(&f->matrix_memory, entries + n, sizeof(int64_t)),
                          arena_reserve(&f->matrix_memory, entries + n, sizeof(double))};
    return all_well(work);
}

static void put(const columns *c, int64_t column, int64_t row, double value)
{
    c->row[c->start[column + 1]] = row;
    c->value[c->start[column + 1]++] = value;
}

static bool analyze(factor *f)
{
    report_stage(f->work, "ordering");
    if (all_well(f->work) && f->kind->analyze(f, false))
        return true;
    factor_free(f);
    return false;
}

bool factor_plan(factor *f, const factor_kind *kind, const sparse *a, double sign, double shift,
                 workspace *work)
{
    const rsmar_csr *const t = &a->rows[LEFT];
    const bool started = start(f, kind, t->rows, csr_entries(t), work);
    for (int64_t j = 0; started && j < t->rows; j++) {
        const int64_t end = t->row_start[j + 1];
        int64_t p = t->row_start[j];
        f->matrix.start[j + 1] = f->matrix.start[j];
        for (; p < end && t->column[p] < j; p++)
            put(&f->matrix, j, t->column[p], sign * t->value[p]);
        const bool has_diagonal = p < end && t->column[p] == j;
        f->has_full_diagonal &= has_diagonal;
        put(&f->matrix, j, j, shift + (has_diagonal ? sign * t->value[p++] : 0));
        for (; p < end && kind != &cholesky; p++)
            put(&f->matrix, j, t->column[p], sign * t->value[p]);
    }
    return analyze(f);
}

bool factor_plan_augmented(factor *f, const sparse *a, double tau, workspace *work)
{
    const int64_t m = a->rows[RIGHT].rows;
    const int64_t n = m + a->rows[RIGHT].columns;
    const bool started = start(f, &lu, n, 2 * csr_entries(&a->rows[RIGHT]), work);
    f->has_full_diagonal = false;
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
    return analyze(f);
}

/* METIS takes as long over an entry as this many flops do, and saves about half of them. */
bool factor_wants_dissection(const factor *f)
{
    const double flops_per_entry = 5e4;
    return f->forecast.flops / 2 > flops_per_entry * (double)f->matrix.start[f->matrix.n];
}

factor_outcome factor_compute(factor *f, double most_flops, double most_bytes)
{
    const double best_gain = 10; /* of dissection over minimum degree */
    if (f->forecast.flops > best_gain * most_flops || f->forecast.bytes > best_gain * most_bytes)
        return TOO_COSTLY;
    if (factor_wants_dissection(f))
        (void)f->kind->analyze(f, true);
    if (f->forecast.flops > most_flops || f->forecast.bytes > most_bytes)
        return TOO_COSTLY;
    report_stage(f->work, "factorising");
    if (!all_well(f->work))
        return BROKE_DOWN;
    const solitude before = go_alone();
    const bool computed = f->kind->compute(f);
    rejoin(before);
    arena_free(&f->matrix_memory);
    f->work->held += f->held;
    return computed ? FACTORED : BROKE_DOWN;
}

bool factor_solve(factor *f, side of_x, const double *r, double *x)
{
    report_stage(f->work, "refining");
    const solitude before = go_alone();
    const bool solved = f->kind->solve(f, of_x, r, x);
    rejoin(before);
    return solved;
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
