/* The BLAS on one thread, whichever build of OpenBLAS is loaded.
 *
 * Its bits depend on its thread count, and its OpenMP build waits for ever for a thread that
 * OMP_THREAD_LIMIT or OMP_DYNAMIC withholds. That build follows OpenMP's limit for the calling
 * thread; the pthread build has a setting of its own. */
#ifndef SUPPORT_BLAS_H
#define SUPPORT_BLAS_H

#include <cblas.h>
#include <omp.h>
#include <stdbool.h>

static inline bool blas_has_own_threads(void)
{
    return openblas_get_parallel() == OPENBLAS_THREAD;
}

/* Call once, at the start. */
static inline void blas_start(void)
{
    if (blas_has_own_threads())
        openblas_set_num_threads(1);
}

/* Its serial build has no locks. */
static inline bool blas_is_reentrant(void)
{
    return openblas_get_parallel() != OPENBLAS_SEQUENTIAL;
}

static inline int blas_confine(void)
{
    const int threads = omp_get_max_threads();
    omp_set_num_threads(1);
    return threads;
}

static inline void blas_release(const int *threads)
{
    omp_set_num_threads(*threads);
}

/* Holds until its scope ends. Every call of LAPACK or SuiteSparse needs it. */
#define SERIAL_BLAS                                                                                \
    __attribute__((cleanup(blas_release), unused)) const int threads_before = blas_confine()

#endif
