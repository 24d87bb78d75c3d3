/* A small piece, by the singular value decomposition of its equilibrated matrix. */
#include "core/blas.h"
#include "sparse/piece.h"
#include "verdict/error.h"
#include "verdict/levels.h"

#include <cblas.h>
#include <lapacke.h>

typedef struct {
    int size[2], shorter, rank;
    double *vectors[2]; /* V and U, by columns */
    double *sigma, *coefficients;
} svd;

static double *vector_at(const svd *d, side s, int index)
{
    return d->vectors[s] + (int64_t)index * d->size[s];
}

static bool solve(void *context, side of_x, const double *r, double *x, accuracy wanted)
{
    (void)wanted;
    const piece *const p = context;
    const svd *const d = p->route.own;
    const int from = d->size[opposite(of_x)];
    const int to = d->size[of_x];
    vector_zero(map_space(&p->map, of_x), x);
    const int threads = blas_enter();
    cblas_dgemv(CblasColMajor, CblasTrans, from, d->rank, 1, d->vectors[opposite(of_x)], from, r, 1,
                0, d->coefficients, 1);
    for (int i = 0; i < d->rank; i++)
        d->coefficients[i] /= d->sigma[i];
    cblas_dgemv(CblasColMajor, CblasNoTrans, to, d->rank, 1, d->vectors[of_x], to, d->coefficients,
                1, 1, x, 1);
    blas_leave(threads);
    return true;
}

static void transpose_in_place(double *a, int64_t n)
{
    for (int64_t j = 0; j < n; j++) {
        for (int64_t i = 0; i < j; i++) {
            const double held = a[i + j * n];
            a[i + j * n] = a[j + i * n];
            a[j + i * n] = held;
        }
    }
}

static bool decompose(piece *p, svd *d)
{
    SCOPED_ARENA(memory, p->setting->work);
    const rsmar_csr *const a = &p->route.scaled.rows[RIGHT];
    const int m = (int)a->rows;
    const int n = (int)a->columns;
    const int k = (int)least(m, n);
    const int work_size = 4 * k * k + 7 * k + 64 * (m + n);
    double *const dense = arena_zeros(&memory, (int64_t)m * n, sizeof *dense);
    double *const work = arena_reserve(&memory, work_size, sizeof *work);
    lapack_int *const indices = arena_reserve(&memory, 8 * (int64_t)k, sizeof *indices);
    double *const kept = arena_reserve(
        &p->route.memory, (int64_t)m * m + (int64_t)n * n + 2 * (int64_t)k, sizeof *kept);
    if (!all_well(memory.work))
        return false;
    *d = (svd){{n, m}, k,       k, {kept + 2 * (int64_t)k, kept + 2 * (int64_t)k + (int64_t)n * n},
               kept,   kept + k};
    for (int64_t i = 0; i < m; i++)
        for (int64_t q = a->row_start[i]; q < a->row_start[i + 1]; q++)
            dense[i + (int64_t)a->column[q] * m] = a->value[q];
    const int threads = blas_enter();
    const lapack_int status =
        LAPACKE_dgesdd_work(LAPACK_COL_MAJOR, 'A', m, n, dense, m, d->sigma, d->vectors[LEFT], m,
                            d->vectors[RIGHT], n, work, work_size, indices);
    blas_leave(threads);
    transpose_in_place(d->vectors[RIGHT], n);
    return status == 0;
}

static smallness smallness_at(const piece *p, const svd *d, int index)
{
    const struct route_state *const r = &p->route;
    for (side s = RIGHT; s <= LEFT; s++)
        vector_load(map_space(&p->map, s), r->scratch[s], vector_at(d, s, index), 1);
    return smallness_in(p, r->scratch[RIGHT], r->scratch[LEFT], d->sigma[index]);
}

static bool decide_rank(piece *p, svd *d)
{
    SCOPED_ARENA(memory, p->setting->work);
    smallness *const ascending = arena_reserve(&memory, d->shorter, sizeof *ascending);
    bool is_close = false;
    int count = 0;
    if (!all_well(memory.work))
        return false;
    for (; count < d->shorter && (count == 0 || may_be_null(ascending[count - 1], 0)); count++)
        ascending[count] = smallness_at(p, d, d->shorter - 1 - count);
    d->rank = d->shorter - (int)decide_nullity(ascending, count, &is_close);
    p->route.findings.remarks |= is_close ? RSMAR_WARNING_CLOSE_RANK : 0;
    return true;
}

static void cut_at_tolerance(piece *p, svd *d, double threshold)
{
    const double scaled =
        threshold * p->route.units.scale[LEFT][0] * p->route.units.scale[RIGHT][0];
    while (d->rank > 0 && d->sigma[d->rank - 1] < scaled)
        d->rank--;
    for (int i = 0; i < d->shorter; i++)
        if (is_close_call((smallness){d->sigma[i], 1}, i >= d->rank, scaled))
            p->route.findings.remarks |= RSMAR_WARNING_CLOSE_RANK;
    if (d->rank > 0 && d->rank < d->shorter)
        p->route.gap = gap_factor(d->sigma[d->rank], d->sigma[d->rank - 1]);
}

static bool take_null_spaces(piece *p, const svd *d)
{
    struct route_state *const r = &p->route;
    for (side s = RIGHT; s <= LEFT; s++) {
        const space *const here = map_space(&p->map, s);
        const int count = d->size[s] - d->rank;
        double **const v = arena_reserve(&r->memory, count, sizeof *v);
        if (!all_well(here->work) || !vectors_new(here, &r->memory, v, count))
            return false;
        for (int i = 0; i < count; i++)
            vector_load(here, v[i], vector_at(d, s, d->rank + i), 1);
        r->scaled_null[s] = (subspace){count, count, v};
    }
    return true;
}

static bool is_affordable(const piece *p)
{
    const double longer = (double)greatest(p->map.range.n, p->map.domain.n);
    const double flops = 10 * longer * longer * longer;
    return flops <= p->setting->most_flops &&
           10 * sizeof(double) * longer * longer <= room_left(p->setting);
}

bool prepare_svd(piece *p)
{
    struct route_state *const r = &p->route;
    if (!is_affordable(p))
        return false;
    const double threshold = rank_threshold(p);
    if (threshold > 0 && threshold < rounding_level * p->map.norm) /* an SVD cannot see so far */
        return false;
    svd *const d = r->own = arena_zeros(&r->memory, 1, sizeof *d);
    if (!scale_piece(p, threshold > 0) || !decompose(p, d))
        return false;
    r->scaled_map.norm = d->sigma[0];
    r->scaled_inverse.solve = solve;
    if (threshold > 0)
        cut_at_tolerance(p, d, threshold);
    if ((threshold == 0 && !decide_rank(p, d)) || !take_null_spaces(p, d))
        return false;
    if (d->rank > 0)
        r->findings.sigma = smallness_at(p, d, d->rank - 1).own * p->setting->a_norm;
    r->is_exact = is_exactly_singular(p);
    /* The SVD's vectors have errors of one size in every entry, and units would magnify some. */
    if (r->units.is_graded || r->is_exact)
        (void)inverse_polish(&r->scaled_inverse, r->units.is_graded ? 2 : 1);
    return unscale_inverse(p);
}
