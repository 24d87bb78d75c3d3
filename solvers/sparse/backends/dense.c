/* The singular value decomposition R A C = U Sigma V', by LAPACK.
 *
 * On a thin matrix dgesdd is a QR factorisation and then the SVD of its small factor (Chan 1982).
 * Only as many columns of U and V are formed as the shorter side has entries, so work and memory
 * are linear in the longer side, whose null space never gets a basis. */
#include "core/blas.h"
#include "sparse/backends/backends.h"

#include <cblas.h>
#include <lapacke.h>
#include <stdlib.h>

typedef struct {
    pipeline *p;
    full_svd svd;
    int64_t rank;
    double *coefficients;
} state;

static outcome solve(void *context, request q)
{
    const state *const d = context;
    const space *const from = map_space(d->p->view->a, opposite(q.of_x));
    const space *const to = map_space(d->p->view->a, q.of_x);
    dense_multiply_transposed(
        &(dense_view){from->n, d->rank, from->padded, d->svd.vectors[opposite(q.of_x)]}, q.count,
        q.r, d->coefficients);
    for (int64_t j = 0; j < q.count; j++) {
        vector_zero(to, column_of(to, q.x, j));
        for (int64_t i = 0; i < d->rank; i++)
            d->coefficients[i + j * d->rank] /= d->svd.sigma[i];
    }
    dense_add_product(&(dense_view){to->n, d->rank, to->padded, d->svd.vectors[q.of_x]}, q.count, 1,
                      d->coefficients, q.x);
    return NO_OBSTACLE;
}

typedef struct {
    double scale;
    lapack_int row;
} ranked_row;

static int by_ascending_scale(const void *a, const void *b)
{
    const ranked_row *const x = a;
    const ranked_row *const y = b;
    return x->scale != y->scale ? (x->scale > y->scale) - (x->scale < y->scale) : x->row - y->row;
}

/* Replaces B, which is m by k, by Q T^-T P', where B P = Q T. That is the transpose of B^+. */
static bool invert_transposed(double *b, int m, int k, int stride, arena *memory)
{
    const int work_size = 64 * (k + 1) + 2 * k;
    double *const t = arena_zeros(memory, (int64_t)k * k + k + work_size, sizeof *t);
    lapack_int *const order = arena_zeros(memory, k, sizeof *order);
    if (!all_well(memory->work))
        return false;
    double *const tau = t + (int64_t)k * k;
    const int threads = blas_enter();
    (void)LAPACKE_dgeqp3_work(LAPACK_COL_MAJOR, m, k, b, stride, order, tau, tau + k, work_size);
    (void)LAPACKE_dlacpy_work(LAPACK_COL_MAJOR, 'U', k, k, b, stride, t, k);
    (void)LAPACKE_dorgqr_work(LAPACK_COL_MAJOR, m, k, k, b, stride, tau, tau + k, work_size);
    cblas_dtrsm(CblasColMajor, CblasRight, CblasUpper, CblasTrans, CblasNonUnit, m, k, 1, t, k, b,
                stride);
    (void)LAPACKE_dlapmt_work(LAPACK_COL_MAJOR, false, m, k, b, stride, order);
    blas_leave(threads);
    return true;
}

/* With the longer side scaled by D, U' would minimise ||D r|| and not ||r||. The range of A is that
 * of B = D^-1 U, so B^+ D^-1 takes its place. Householder QR with sorted rows and column pivoting
 * is accurate row by row, however D is graded (Cox and Higham 1998). */
static bool undo_weights(const state *d, side longer)
{
    SCOPED_ARENA(memory, d->p->memory.work);
    const space *const s = map_space(d->p->view->a, longer);
    const double *const scale = d->p->known.working->scaling.diagonal[longer];
    double *const u = d->svd.vectors[longer];
    ranked_row *const rows = arena_reserve(&memory, s->n, sizeof *rows);
    double *const held = vector_new(s, &memory);
    if (!all_well(memory.work))
        return false;
    for (lapack_int i = 0; i < s->n; i++)
        rows[i] = (ranked_row){scale[i], i};
    qsort(rows, (size_t)s->n, sizeof *rows, by_ascending_scale);
    for (int64_t j = 0; j < d->rank; j++) {
        vector_copy(s, held, column_of(s, u, j));
        for (int64_t i = 0; i < s->n; i++)
            u[i + j * s->padded] = held[rows[i].row] / rows[i].scale;
    }
    if (!invert_transposed(u, (int)s->n, (int)d->rank, (int)s->padded, &memory))
        return false;
    for (int64_t j = 0; j < d->rank; j++) {
        vector_copy(s, held, column_of(s, u, j));
        for (int64_t i = 0; i < s->n; i++)
            u[rows[i].row + j * s->padded] = held[i] / rows[i].scale;
    }
    return true;
}

static bool truncate_at(void *context, int64_t rank)
{
    state *const d = context;
    const side longer = opposite(map_short_side(d->p->view->a));
    d->rank = rank;
    return map_is_square(d->p->view->a) || rank == 0 ||
           !d->p->known.working->scaling.diagonal[longer] || undo_weights(d, longer);
}

/* As a tall matrix, by columns. */
static void load(const state *d, const sparse *a, side shorter)
{
    const side longer = opposite(shorter);
    const space *const s = map_space(d->p->view->a, longer);
    const scaling *const scale = &d->p->known.working->scaling;
    const rsmar_csr *const by_columns = &a->rows[longer];
    for (int64_t j = 0; j < by_columns->rows; j++) {
        double *const column = column_of(s, d->svd.vectors[longer], j);
        for (int64_t q = by_columns->row_start[j]; q < by_columns->row_start[j + 1]; q++)
            column[by_columns->column[q]] = scale_at(scale, shorter, j) * by_columns->value[q];
        vector_multiply(s, column, column, scale->diagonal[longer]);
    }
}

static int64_t work_size_for(int64_t k)
{
    return 5 * k * k + 256 * k + 4096;
}

static bool decompose(const state *d, double *sigma, side shorter)
{
    SCOPED_ARENA(memory, d->p->memory.work);
    const space *const tall = map_space(d->p->view->a, opposite(shorter));
    const space *const thin = map_space(d->p->view->a, shorter);
    const int k = (int)thin->n;
    double *const vt = arena_reserve(&memory, (int64_t)k * k, sizeof *vt);
    double *const work = arena_reserve(&memory, work_size_for(k), sizeof *work);
    lapack_int *const indices = arena_reserve(&memory, 8 * (int64_t)k, sizeof *indices);
    report_stage(memory.work, "factorising");
    if (!all_well(memory.work))
        return false;
    const int threads = blas_enter();
    const lapack_int status = LAPACKE_dgesdd_work(
        LAPACK_COL_MAJOR, 'O', (int)tall->n, k, d->svd.vectors[opposite(shorter)],
        (int)tall->padded, sigma, NULL, 1, vt, k, work, (int)work_size_for(k), indices);
    blas_leave(threads);
    for (int64_t j = 0; j < k; j++)
        for (int64_t i = 0; i < k; i++)
            d->svd.vectors[shorter][i + j * thin->padded] = vt[j + i * k];
    return status == 0;
}

double svd_bytes(const linear_map *a)
{
    const int64_t k = least(a->range.n, a->domain.n);
    if (work_size_for(k) > INT32_MAX) /* LAPACK counts in 32 bits */
        return INFINITY;
    return sizeof(double) *
           ((double)k * (double)(a->range.n + a->domain.n + k) + (double)work_size_for(k));
}

/* A rank tolerance is on the singular values of A as it stands, and an SVD can see those down to
 * rounding. Scaling the longer side costs another factorisation, and must be worth it. */
bool set_up_svd(component *c)
{
    pipeline *const p = &c->pipeline;
    const side shorter = map_short_side(&c->map);
    const bool scales =
        p->view->options->rank_tolerance * p->view->a_norm < rounding_level * c->map.norm;
    const int64_t k = map_space(&c->map, shorter)->n;
    const bool scales_longer =
        scales && (map_is_square(&c->map) || c->spread[opposite(shorter)] > graded_spread);
    if (!pipeline_begin(p, shorter == RIGHT ? scales : scales_longer,
                        shorter == LEFT ? scales : scales_longer))
        return false;
    state *const d = arena_zeros(&p->memory, 1, sizeof *d);
    double *const sigma = arena_reserve(&p->memory, k * (1 + MOST_COLUMNS), sizeof *sigma);
    double *const vectors[] = {block_new(&c->map.domain, &p->memory, k),
                               block_new(&c->map.range, &p->memory, k)};
    if (!all_well(p->memory.work))
        return false;
    *d = (state){p, {k, sigma, {vectors[RIGHT], vectors[LEFT]}, truncate_at}, k, sigma + k};
    load(d, &c->a, shorter);
    if (!decompose(d, sigma, shorter))
        return false;
    p->backend = (backend){"svd", "factor", RSMAR_AUTOMATIC,   d,
                           solve, &d->svd,  .is_direct = true, .most_null_vectors = k};
    p->backend.is_orthogonal[opposite(shorter)] = !map_is_square(&c->map);
    return true;
}
