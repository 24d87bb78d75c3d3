/* L U, by UMFPACK. */
#include "sparse/backends/factor.h"

#include <stdlib.h>
#include <umfpack.h>

typedef struct {
    double control[UMFPACK_CONTROL];
    void *symbolic, *numeric;
    double workspace[]; /* n numbers, and then n indices */
} state;

/* UMFPACK's symmetric strategy orders for pivots on the diagonal. Where many of those are small it
 * must take others, and the fill then has no bound. */
static bool has_strong_diagonal(const csc_matrix *c)
{
    enum { FEW = 100 }; /* one in so many */
    const double strong = 0.3;
    int64_t weak = 0;
    for (int64_t j = 0; j < c->n; j++) {
        double diagonal = 0;
        double largest = 0;
        for (int64_t p = c->start[j]; p < c->start[j + 1]; p++) {
            diagonal = c->row[p] == j ? fabs(c->value[p]) : diagonal;
            largest = larger(largest, fabs(c->value[p]));
        }
        weak += diagonal < strong * largest;
    }
    return weak <= c->n / FEW;
}

/* UMFPACK's bounds allow for any pivots. With pivots on the diagonal its counts are far nearer. */
static forecast forecast_from(const double *info, const csc_matrix *c)
{
    const double bound = info[UMFPACK_PEAK_MEMORY_ESTIMATE] * info[UMFPACK_SIZE_OF_UNIT];
    if (info[UMFPACK_STRATEGY_USED] != UMFPACK_STRATEGY_SYMMETRIC)
        return (forecast){info[UMFPACK_FLOPS_ESTIMATE] / 4,
                          (info[UMFPACK_LNZ_ESTIMATE] + info[UMFPACK_UNZ_ESTIMATE]) / 2, bound};
    const double entries = info[UMFPACK_SYMMETRIC_LUNZ];
    const double front = info[UMFPACK_SYMMETRIC_DMAX];
    const double numbers =
        2 * entries + 4 * front * front + 4 * (double)c->start[c->n] + 40 * (double)c->n;
    return (forecast){info[UMFPACK_SYMMETRIC_FLOPS], entries,
                      fmin(bound, sizeof(double) * numbers)};
}

/* With a dense row, UMFPACK's bound is that of a dense matrix, though it takes such rows last. The
 * count for pivots on the diagonal is nearer, with some room for pivots elsewhere. */
static void look_past_dense_rows(factor *f, double *control)
{
    enum { GROWTH = 3 };
    const csc_matrix *const c = &f->matrix;
    double info[UMFPACK_INFO];
    void *symbolic = NULL;
    control[UMFPACK_STRATEGY] = UMFPACK_STRATEGY_SYMMETRIC; /* only an ordering reads it */
    if (umfpack_dl_symbolic(c->n, c->n, c->start, c->row, NULL, &symbolic, control, info) ==
        UMFPACK_OK) {
        const forecast on_diagonal = forecast_from(info, c);
        f->forecast = (forecast){fmin(f->forecast.flops, GROWTH * GROWTH * on_diagonal.flops),
                                 fmin(f->forecast.entries, GROWTH * on_diagonal.entries),
                                 fmin(f->forecast.bytes, GROWTH * on_diagonal.bytes)};
    }
    umfpack_dl_free_symbolic(&symbolic);
}

static bool analyze(factor *f)
{
    const csc_matrix *const c = &f->matrix;
    state *const s = f->state = calloc(1, sizeof(state) + 2 * (size_t)c->n * sizeof(double));
    double info[UMFPACK_INFO];
    if (!s)
        return false;
    umfpack_dl_defaults(s->control);
    s->control[UMFPACK_IRSTEP] = 0; /* it would refine towards the shifted matrix */
    s->control[UMFPACK_ORDERING] = UMFPACK_ORDERING_AMD;
    if (!has_strong_diagonal(c))
        s->control[UMFPACK_STRATEGY] = UMFPACK_STRATEGY_UNSYMMETRIC;
    if (umfpack_dl_symbolic(c->n, c->n, c->start, c->row, c->value, &s->symbolic, s->control,
                            info) != UMFPACK_OK)
        return false;
    f->forecast = forecast_from(info, c);
    if (info[UMFPACK_STRATEGY_USED] != UMFPACK_STRATEGY_SYMMETRIC && info[UMFPACK_NDENSE_ROW] > 0 &&
        2 * info[UMFPACK_NDENSE_ROW] < (double)c->n)
        look_past_dense_rows(f, s->control);
    return true;
}

static bool compute(factor *f)
{
    state *const s = f->state;
    const csc_matrix *const c = &f->matrix;
    double info[UMFPACK_INFO];
    const int64_t status =
        umfpack_dl_numeric(c->start, c->row, c->value, s->symbolic, &s->numeric, s->control, info);
    umfpack_dl_free_symbolic(&s->symbolic);
    f->held = s->numeric ? info[UMFPACK_NUMERIC_SIZE] * info[UMFPACK_SIZE_OF_UNIT] : 0;
    f->lacks_memory = status == UMFPACK_ERROR_out_of_memory;
    return status == UMFPACK_OK;
}

static bool solve(factor *f, request q, int64_t stride)
{
    state *const s = f->state;
    void *const indices = s->workspace + f->matrix.n;
    bool solved = true;
    for (int64_t j = 0; j < q.count && solved; j++)
        solved = umfpack_dl_wsolve(q.of_x == RIGHT ? UMFPACK_A : UMFPACK_At, NULL, NULL, NULL,
                                   q.x + j * stride, q.r + j * stride, s->numeric, s->control, NULL,
                                   indices, s->workspace) == UMFPACK_OK;
    return solved;
}

static void release(factor *f)
{
    state *const s = f->state;
    umfpack_dl_free_symbolic(&s->symbolic);
    umfpack_dl_free_numeric(&s->numeric);
    free(s);
}

double lu_log2_determinant(const factor *f)
{
    double mantissa = 0;
    double exponent = 0;
    const state *const s = f->state;
    return umfpack_dl_get_determinant(&mantissa, &exponent, s->numeric, NULL) == UMFPACK_OK
               ? log2(fabs(mantissa)) + exponent * log2(10)
               : (double)NAN;
}

const factor_kind lu = {analyze, compute, solve, release};
