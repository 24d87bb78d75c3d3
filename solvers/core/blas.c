#include "core/blas.h"

#include <omp.h>
#include <pthread.h>
#include <stdbool.h>

/* Absent from any other BLAS. 0 means the serial build. */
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
