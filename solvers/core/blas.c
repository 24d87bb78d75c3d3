#include "core/blas.h"

#include <cblas.h>
#include <omp.h>
#include <pthread.h>
#include <stdbool.h>

/* Absent from any other BLAS. 0 means the serial build. */
/* NOLINTNEXTLINE(readability-redundant-declaration): this one makes it weak */
extern int openblas_get_parallel(void) __attribute__((weak));

static pthread_mutex_t turn = PTHREAD_MUTEX_INITIALIZER;

static bool needs_turns(void)
{
    return openblas_get_parallel && openblas_get_parallel() == 0;
}

int blas_enter(void)
{
    const int threads = omp_get_max_threads();
    omp_set_num_threads(1);
    if (needs_turns())
        pthread_mutex_lock(&turn);
    return threads;
}

void blas_leave(int threads)
{
    if (needs_turns())
        pthread_mutex_unlock(&turn);
    omp_set_num_threads(threads);
}

void dense_multiply_transposed(const dense_view *v, int64_t count, const double *x, double *c)
{
    for (int64_t i = 0; i < v->columns * count; i++)
        c[i] = 0;
    if (v->rows == 0 || v->columns == 0)
        return;
    const int threads = blas_enter();
    if (count == 1)
        cblas_dgemv(CblasColMajor, CblasTrans, (int)v->rows, (int)v->columns, 1, v->entries,
                    (int)v->stride, x, 1, 1, c, 1);
    else
        cblas_dgemm(CblasColMajor, CblasTrans, CblasNoTrans, (int)v->columns, (int)count,
                    (int)v->rows, 1, v->entries, (int)v->stride, x, (int)v->stride, 1, c,
                    (int)v->columns);
    blas_leave(threads);
}

void dense_add_product(const dense_view *v, int64_t count, double factor, const double *c,
                       double *x)
{
    if (v->rows == 0 || v->columns == 0)
        return;
    const int threads = blas_enter();
    if (count == 1)
        cblas_dgemv(CblasColMajor, CblasNoTrans, (int)v->rows, (int)v->columns, factor, v->entries,
                    (int)v->stride, c, 1, 1, x, 1);
    else
        cblas_dgemm(CblasColMajor, CblasNoTrans, CblasNoTrans, (int)v->rows, (int)count,
                    (int)v->columns, factor, v->entries, (int)v->stride, c, (int)v->columns, 1, x,
                    (int)v->stride);
    blas_leave(threads);
}
