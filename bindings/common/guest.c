#include "bindings/common/guest.h"

#include "support/blas.h"

#include <pthread.h>

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static int calls, host_threads;

/* A child would wait for ever for OpenMP threads that only its parent has, so they are ended. */
static void before_fork(void)
{
    (void)omp_pause_resource_all(omp_pause_soft);
    pthread_mutex_lock(&lock);
}

static void after_fork(void)
{
    pthread_mutex_unlock(&lock);
}

__attribute__((constructor)) static void prepare_for_forks(void)
{
    (void)pthread_atfork(before_fork, after_fork, after_fork);
}

void guest_enter(void)
{
    pthread_mutex_lock(&lock);
    if (calls++ == 0 && blas_has_own_threads()) {
        host_threads = openblas_get_num_threads();
        openblas_set_num_threads(1);
    }
    pthread_mutex_unlock(&lock);
}

void guest_leave(void)
{
    pthread_mutex_lock(&lock);
    if (--calls == 0 && blas_has_own_threads())
        openblas_set_num_threads(host_threads);
    pthread_mutex_unlock(&lock);
}
