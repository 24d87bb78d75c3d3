#include "core/diagnosis.h"

#include "core/blas.h"

#include <cblas.h>
#include <string.h>

enum { BLOCK = 64, KEPT_CHUNK = 16 };

diagnosis diagnosis_start(rsmar_diagnostics *out, const space *s, int64_t band)
{
    return (diagnosis){.out = out,
                       .wanted = out ? out->wanted : 0,
                       .space = s,
                       .memory = {s->work, .is_planned = true},
                       .kept = {.stride = s->padded, .chunk_size = KEPT_CHUNK},
                       .band = band};
}

/* An array that doubles may be twice too long, and its earlier copies are as long again. */
double diagnosis_size(uint32_t wanted, double n, double k, bool has_basis)
{
    const double per_step = 64;
    const bool keeps_vectors = (wanted & RSMAR_WANTS_ORTHOGONALITY) && !has_basis;
    const bool keeps_triangle = (wanted & RSMAR_WANTS_CONDITION) && has_basis;
    return (wanted > RSMAR_WANTS_ESTIMATE ? per_step * k : 0) +
           (keeps_vectors ? n * (k + KEPT_CHUNK) : 0) + (keeps_triangle ? 3 * k * k : 0);
}

static int64_t entries_of_r(const diagnosis *d, int64_t columns)
{
    return d->band > 0 ? d->band * columns : columns * (columns + 1) / 2;
}

static bool reserve(diagnosis *d, int64_t count)
{
    if (count < d->capacity)
        return !failed(d->space->work);
    const int64_t old = d->capacity, capacity = 2 * count + BLOCK;
    d->step = arena_grow(&d->memory, d->step, old, capacity, sizeof *d->step);
    d->kept.vector = arena_grow(&d->memory, d->kept.vector, old, capacity, sizeof *d->kept.vector);
    d->products = arena_grow(&d->memory, d->products, 0, BLOCK * BLOCK + 1, sizeof *d->products);
    if (d->wanted & RSMAR_WANTS_CONDITION) {
        d->r = arena_grow(&d->memory, d->r, entries_of_r(d, old), entries_of_r(d, capacity),
                          sizeof *d->r);
        double **const vectors[] = {&d->column, &d->top_vector, &d->bottom_vector};
        for (size_t i = 0; i < sizeof vectors / sizeof *vectors; i++)
            *vectors[i] = arena_grow(&d->memory, *vectors[i], old, capacity, sizeof(double));
    }
    const bool has_room = all_well(d->space->work);
    d->capacity = has_room ? capacity : old;
    return has_room;
}

/* x = R x or R' x, or with the inverse; and then scaled to length 1. Returns the length it had. */
static double apply_r(const diagnosis *d, bool inverts, enum CBLAS_TRANSPOSE side, double *x)
{
    const int k = (int)d->order, band = (int)d->band;
    if (band > 0)
        (inverts ? cblas_dtbsv : cblas_dtbmv)(CblasColMajor, CblasUpper, side, CblasNonUnit, k,
                                              band - 1, d->r, band, x, 1);
    else
        (inverts ? cblas_dtpsv : cblas_dtpmv)(CblasColMajor, CblasUpper, side, CblasNonUnit, k,
                                              d->r, x, 1);
    const double length = cblas_dnrm2(k, x, 1);
    cblas_dscal(k, 1 / length, x, 1);
    return length;
}

/* The norm of M = R or its inverse, by the power method. M gains only a column at each step, so the
 * start is the best combination of the last singular vector x and of that column's unit vector. */
static double norm_from_below(const diagnosis *d, bool inverts, double *x)
{
    const int k = (int)d->order;
    double *const last = d->column;
    for (int i = 0; i < k; i++)
        last[i] = i + 1 == k;
    const double new_length = apply_r(d, inverts, CblasNoTrans, last);
    const double ratio = k > 1 ? apply_r(d, inverts, CblasNoTrans, x) / new_length : 0;
    const double angle = atan2(2 * cblas_ddot(k, x, 1, last, 1), ratio - 1 / ratio) / 2;
    for (int i = 0; i < k; i++)
        x[i] = ratio * cos(angle) * x[i] + sin(angle) * last[i];
    (void)apply_r(d, inverts, CblasTrans, x);
    (void)apply_r(d, inverts, CblasNoTrans, x);
    return apply_r(d, inverts, CblasTrans, x);
}

void diagnosis_add_column(diagnosis *d, const double *entries)
{
    const int64_t j = d->order;
    if (!(d->wanted & RSMAR_WANTS_CONDITION) || !reserve(d, j + 2))
        return;
    const int64_t start = entries_of_r(d, j), end = entries_of_r(d, ++d->order);
    memcpy(d->r + start, entries, (size_t)(end - start) * sizeof *entries);

    const diagnosed_step before = j > 0 ? d->step[j - 1] : (diagnosed_step){.least = INFINITY};
    const int threads = blas_enter();
    const double inverse_norm = norm_from_below(d, true, d->bottom_vector);
    d->step[j].largest = fmax(before.largest, norm_from_below(d, false, d->top_vector));
    d->step[j].least = isfinite(inverse_norm) ? fmin(before.least, 1 / inverse_norm) : 0;
    blas_leave(threads);
}

/* How many from `first` on lie side by side, up to a block. */
static int64_t run_length(const vector_list *v, int64_t first, int64_t end)
{
    return least(least(end - first, BLOCK), v->chunk_size - first % v->chunk_size);
}

/* Adds to the defect of each of `count` vectors from j on its own row and column of I - V'V. */
static void add_defects(const diagnosis *d, const vector_list *v, int64_t j, int64_t count)
{
    for (int64_t i = 0, rows = 0; i < j + count; i += rows) {
        rows = run_length(v, i, j + count);
        dense_multiply_transposed(&(dense_view){d->space->n, rows, v->stride, v->vector[i]}, count,
                                  v->vector[j], d->products);
        if (d->space->work->global_sum)
            reduce(d->space->work, d->products, rows * count);
        for (int64_t q = 0; q < count; q++) {
            for (int64_t p = 0; p < rows && i + p <= j + q; p++) {
                const double product = d->products[q * rows + p];
                d->step[j + q].defect +=
                    i + p == j + q ? (1 - product) * (1 - product) : 2 * product * product;
            }
        }
    }
}

void diagnosis_see_vectors(diagnosis *d, const vector_list *v)
{
    if (!(d->wanted & RSMAR_WANTS_ORTHOGONALITY) || !reserve(d, v->count))
        return;
    while (d->measured < v->count) {
        const int64_t end = d->measured + run_length(v, d->measured, v->count);
        add_defects(d, v, d->measured, end - d->measured);
        for (; d->measured < end; d->measured++)
            d->step[d->measured].defect += d->measured > 0 ? d->step[d->measured - 1].defect : 0;
    }
}

void diagnosis_keep_vector(diagnosis *d, const double *v, double norm)
{
    vector_list *const kept = &d->kept;
    if (!(d->wanted & RSMAR_WANTS_ORTHOGONALITY) || !(norm > 0) || !reserve(d, kept->count + 1))
        return;
    const bool starts_chunk = kept->count % KEPT_CHUNK == 0;
    double *const copy = starts_chunk ? block_new(d->space, &d->memory, KEPT_CHUNK)
                                      : kept->vector[kept->count - 1] + kept->stride;
    if (starts_chunk && !all_well(d->space->work))
        return;
    vector_assign(d->space, &(assignment){copy, {{1 / norm, v}}}, 1);
    kept->vector[kept->count++] = copy;
    diagnosis_see_vectors(d, kept);
}

void diagnosis_report(const diagnosis *d, int64_t k, double estimate)
{
    if (d->wanted & RSMAR_WANTS_ESTIMATE)
        d->out->estimate = estimate;
    if (d->measured > 0)
        d->out->orthogonality = sqrt(d->step[least(k, d->measured - 1)].defect);
    if (d->order >= k) {
        d->out->projected_norm = d->step[k - 1].largest;
        d->out->condition = d->step[k - 1].largest / d->step[k - 1].least;
    }
}
