#include "arnoldi/basis.h"

#include "core/blas.h"

#include <cblas.h>
#include <string.h>

enum { PRODUCT_ROWS = 512 };

/* Rows. Up to the first a phase is so short that threads must not wait for each other's sums. Past
 * the second no panel stays in cache until it is subtracted, and wide ones pass over w less often.
 */
enum { MOST_WITH_LAG = 32768, MOST_WITH_NARROW_PANELS = 300000 };

static int64_t panel_size(const space *s, const rsmar_options *options)
{
    const bool distributed = options->global_sum != NULL;
    if (options->orthogonalization == RSMAR_MGS_LOW_SYNC ||
        (options->orthogonalization == RSMAR_MGS_AUTOMATIC && distributed))
        return INT32_MAX;
    return distributed || s->global_n <= MOST_WITH_NARROW_PANELS ? GROUP : 4 * GROUP;
}

void basis_init(basis *v, const space *s, const rsmar_options *options)
{
    const int64_t panel = panel_size(s, options);
    *v = (basis){.space = s,
                 .memory = {s->work, .is_planned = true},
                 /* An odd number of cache lines spreads neighbouring vectors over the cache. */
                 .stride = s->padded | LANES,
                 .chunk_size = s->n <= 100000 ? 128 : 8,
                 .panel = panel,
                 .lag = panel == GROUP && !options->global_sum && s->n <= MOST_WITH_LAG,
                 .passes = options->reorthogonalize ? 2 : 1};
}

static void lengthen_lists(basis *v)
{
    const int64_t listed = greatest(2 * v->listed, v->chunk_size);
    const int64_t stride = round_up(least((1 + v->lag) * v->panel, listed) + 2, LANES);
    v->vector = arena_grow(&v->memory, v->vector, v->listed, listed, sizeof *v->vector);
    v->gram = arena_grow(&v->memory, v->gram, v->listed, listed, sizeof *v->gram);
    v->sums =
        arena_grow(&v->memory, v->sums, 0, stride * v->space->blocks * 2 * SLOTS, sizeof *v->sums);
    if (v->space->work->noted != FAULT_NONE)
        return;
    v->listed = listed;
    v->sums_stride = stride;
}

static void add_chunk(basis *v)
{
    const int64_t gram_row = least((1 + v->lag) * v->panel, v->capacity + v->chunk_size);
    double *const vectors = arena_reserve(&v->memory, v->chunk_size * v->stride, sizeof(double));
    double *const gram = arena_reserve(&v->memory, v->chunk_size * gram_row, sizeof(double));
    for (int64_t j = 0; vectors && gram && j < v->chunk_size; j++) {
        v->vector[v->capacity] = vectors + j * v->stride;
        v->gram[v->capacity++] = gram + j * gram_row;
    }
}

void basis_reserve(basis *v, int64_t count)
{
    while (v->capacity < count && v->space->work->noted == FAULT_NONE) {
        if (v->capacity == v->listed)
            lengthen_lists(v);
        else
            add_chunk(v);
    }
    if (v->start)
        triangle_reserve(&v->record, &v->memory, count);
}

void basis_free(basis *v)
{
    arena_free(&v->memory);
}

static double *basis_next(const basis *v)
{
    double *const w = v->vector[v->count];
    for (int64_t i = v->space->n; i < v->space->padded; i++)
        w[i] = 0;
    return w;
}

void basis_keep_record(basis *v)
{
    v->start = vector_new(v->space, &v->memory);
}

static bool is_recorded(const basis *v)
{
    return v->count < v->record.order;
}

static void basis_extend(basis *v, double *h)
{
    if (is_recorded(v)) {
        memcpy(h, triangle_column(&v->record, v->count), (size_t)(v->count + 1) * sizeof *h);
    } else {
        gram_schmidt(v, h);
        if (v->start && !failed(v->space->work))
            triangle_append(&v->record, h);
    }
    v->count += h[v->count] > 0;
}

void basis_start(basis *v, const double *start, double *beta)
{
    const size_t bytes = (size_t)v->space->n * sizeof *start;
    v->count = 0;
    if (v->start && memcmp(v->start, start, bytes) != 0) {
        memcpy(v->start, start, bytes);
        v->record.order = 0;
    }
    if (!is_recorded(v))
        vector_copy(v->space, basis_next(v), start);
    basis_extend(v, beta);
}

void basis_step(basis *v, linear_map *a, double *h)
{
    if (!is_recorded(v))
        map_apply(a, v->vector[v->count - 1], basis_next(v));
    basis_extend(v, h);
}

void basis_combine(const basis *v, const double *y, int64_t y_stride, int64_t rows, int64_t columns,
                   double *x)
{
    const int64_t n = v->space->n;
    const int64_t used = least(rows, v->count);
#pragma omp parallel for schedule(static) num_threads(space_threads(v->space, (used * columns)))
    for (int64_t first = 0; first < n; first += PRODUCT_ROWS) {
        const int threads = blas_enter();
        for (int64_t j = 0; j < used; j += v->chunk_size)
            cblas_dgemm(CblasColMajor, CblasNoTrans, CblasNoTrans,
                        (int)least(PRODUCT_ROWS, n - first), (int)columns,
                        (int)least(v->chunk_size, used - j), 1, v->vector[j] + first,
                        (int)v->stride, y + j, (int)y_stride, 1, x + first, (int)v->stride);
        blas_leave(threads);
    }
}
