#include "arnoldi/basis.h"

#include "core/blas.h"

#include <cblas.h>

enum { PRODUCT_ROWS = 512 };

/* A panel is read twice, and must still be in cache the second time. */
static int64_t panel_size(const space *s, const rsmar_options *options)
{
    const bool distributed = options->global_sum != NULL;
    if (options->orthogonalization == RSMAR_MGS_LOW_SYNC ||
        (options->orthogonalization == RSMAR_MGS_AUTOMATIC && distributed))
        return INT32_MAX;
    return distributed || s->global_n <= 300000 ? GROUP : GROUP / 2;
}

void basis_init(basis *v, const space *s, const rsmar_options *options)
{
    *v = (basis){.space = s,
                 .memory = {s->work, NULL},
                 /* An odd number of cache lines spreads neighbouring vectors over the cache. */
                 .stride = s->padded | LANES,
                 .chunk_size = s->n <= 100000 ? 128 : 8,
                 .panel = panel_size(s, options),
                 .passes = options->reorthogonalize ? 2 : 1};
}

static void lengthen_lists(basis *v)
{
    const int64_t listed = greatest(2 * v->listed, v->chunk_size);
    const int64_t sums = round_up(least(v->panel, listed) + 2, LANES);
    v->vector = arena_grow(&v->memory, v->vector, v->listed, listed, sizeof *v->vector);
    v->gram = arena_grow(&v->memory, v->gram, v->listed, listed, sizeof *v->gram);
    v->sums = arena_grow(&v->memory, v->sums, 0, sums, sizeof *v->sums);
    v->partial = arena_grow(&v->memory, v->partial, 0, sums * v->space->blocks, sizeof *v->partial);
    if (v->space->work->noted == FAULT_NONE)
        v->listed = listed;
}

static void add_chunk(basis *v)
{
    const int64_t gram_row = least(v->panel, v->capacity + v->chunk_size);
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
}

void basis_free(basis *v)
{
    arena_free(&v->memory);
}

double *basis_next(const basis *v)
{
    double *const w = v->vector[v->count];
    for (int64_t i = v->space->n; i < v->space->padded; i++)
        w[i] = 0;
    return w;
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
