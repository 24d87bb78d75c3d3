/* By the Arnoldi process. F is symmetric but for rounding, which lies in its upper eigenspace. The
 * Hessenberg matrix is therefore used whole: that space is then still found exactly. */
#include "sparse/backends/step_function.h"

#include "arnoldi/basis.h"
#include "core/blas.h"

#include <lapacke.h>
#include <string.h>

enum { MOST_STEPS = 400, STRIDE = MOST_STEPS + 1, WORK = 64 * STRIDE };
static const double tolerance = 1e-14;

typedef struct {
    basis v;
    double *h;              /* by columns, STRIDE apart */
    double *copy, *vectors; /* of H, and its eigenvectors */
    double *real, *imaginary, *y, *work;
    lapack_int *pivots;
} process;

static bool find_eigenvalues(const process *p, int k, bool with_vectors)
{
    for (int64_t j = 0; j < k; j++)
        for (int64_t i = 0; i < k; i++)
            p->copy[i + j * k] = i <= j + 1 ? p->h[i + j * STRIDE] : 0;
    const int threads = blas_enter();
    const lapack_int status =
        LAPACKE_dgeev_work(LAPACK_COL_MAJOR, 'N', with_vectors ? 'V' : 'N', k, p->copy, k, p->real,
                           p->imaginary, NULL, 1, p->vectors, k, p->work, WORK);
    blas_leave(threads);
    return status == 0;
}

/* The residual of (F - 1/2) u = v bounds what is still on the wrong side of the jump. */
static bool has_converged(const process *p, int k)
{
    double log_residual = 0;
    if (!find_eigenvalues(p, k, false))
        return false;
    for (int64_t j = 0; j < k; j++)
        log_residual += log(p->h[j + 1 + j * STRIDE] / hypot(p->real[j] - 0.5, p->imaginary[j]));
    return log_residual <= log(tolerance);
}

/* Sets p->h's first column to X function(Lambda) X^-1 beta e_1. */
static bool evaluate(const process *p, int k, step_function function, double beta)
{
    if (!find_eigenvalues(p, k, true))
        return false;
    memcpy(p->copy, p->vectors, (size_t)k * (size_t)k * sizeof *p->copy);
    memset(p->y, 0, (size_t)k * sizeof *p->y);
    memset(p->h, 0, (size_t)k * sizeof *p->h);
    p->y[0] = beta;
    const int threads = blas_enter();
    const lapack_int status =
        LAPACKE_dgesv_work(LAPACK_COL_MAJOR, k, 1, p->copy, k, p->pivots, p->y, k);
    blas_leave(threads);
    for (int64_t j = 0; j < k; j++) {
        const double theta = p->real[j];
        const double *const x = p->vectors + j * k;
        const double value = function == UPPER_PART ? theta > 0.5
                             : theta > 0.5          ? 0
                                                    : 1 / (1 - theta);
        for (int64_t i = 0; i < k; i++)
            p->h[i] += value * p->y[j] * x[i];
    }
    return status == 0;
}

/* Returns the steps that it took, or 0 if it failed. */
static int iterate(process *p, linear_map *f)
{
    for (int k = 1, next_check = 1; k <= MOST_STEPS; k++) {
        basis_reserve(&p->v, k + 1);
        if (!all_well(f->range.work))
            return 0;
        basis_step(&p->v, f, p->h + (int64_t)(k - 1) * STRIDE);
        if (failed(f->range.work))
            return 0;
        if (p->v.count == k || k == f->range.n || (k == next_check && has_converged(p, k)))
            return k;
        next_check += k == next_check ? 1 + k / 8 : 0;
    }
    return 0;
}

bool filter_apply(linear_map *f, step_function function, const double *v, double *y)
{
    SCOPED_ARENA(memory, f->range.work);
    process p = {0};
    double **const squares[] = {&p.h, &p.copy, &p.vectors};
    double **const lines[] = {&p.real, &p.imaginary, &p.y};
    for (int i = 0; i < 3; i++) {
        *squares[i] = arena_reserve(&memory, (int64_t)STRIDE * MOST_STEPS, sizeof(double));
        *lines[i] = arena_reserve(&memory, STRIDE, sizeof(double));
    }
    p.work = arena_reserve(&memory, WORK, sizeof *p.work);
    p.pivots = arena_reserve(&memory, STRIDE, sizeof *p.pivots);
    basis_init(&p.v, &f->range, &(rsmar_options){.reorthogonalize = true});
    p.v.chunk_size = LANES;
    basis_reserve(&p.v, 1);
    double beta = 0;
    if (all_well(memory.work))
        basis_start(&p.v, v, &beta);
    vector_zero(&f->range, y);
    const int steps = beta > 0 ? iterate(&p, f) : 0;
    const bool found = steps > 0 && evaluate(&p, steps, function, beta);
    if (found)
        basis_combine(&p.v, p.h, STRIDE, steps, 1, y);
    basis_free(&p.v);
    return found || (beta == 0 && !failed(memory.work));
}
