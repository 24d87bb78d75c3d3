#include "support/thread_pool.h"

#include "support/pool.h"

#include <omp.h>
#include <pthread.h>
#include <stdlib.h>

typedef struct {
    thread_task *tasks, *end;
    void (*work)(thread_task *);
    double room;
    int threads, running;
    pthread_mutex_t lock;
    pthread_cond_t changed;
} thread_pool;

static void share_threads(const thread_pool *c)
{
    int place = 0;
    for (thread_task *t = c->tasks; t < c->end && place < c->running; t++) {
        if (t->state != TASK_RUNS)
            continue;
        t->threads = c->threads / c->running + (place < c->threads % c->running);
        t->is_foremost = place++ == 0;
        t->has_company = t->has_company || c->running > 1;
    }
}

/* The first that fits, once one does; or NULL when none is left. */
static thread_task *next_task(thread_pool *c)
{
    for (;;) {
        bool any_waits = false;
        for (thread_task *t = c->tasks; t < c->end; t++) {
            if (t->state == TASK_WAITS && (c->running == 0 || t->bytes <= c->room))
                return t;
            any_waits |= t->state == TASK_WAITS;
        }
        share_threads(c);
        if (!any_waits)
            return NULL;
        pthread_cond_wait(&c->changed, &c->lock);
    }
}

static void *serve(void *context)
{
    thread_pool *const c = context;
    pthread_mutex_lock(&c->lock);
    for (thread_task *t; (t = next_task(c));) {
        t->state = TASK_RUNS;
        c->room -= t->bytes;
        c->running++;
        share_threads(c);
        pthread_mutex_unlock(&c->lock);
        c->work(t);
        pthread_mutex_lock(&c->lock);
        t->state = TASK_ENDED;
        c->room += t->bytes;
        c->running--;
        pthread_cond_broadcast(&c->changed);
    }
    pthread_mutex_unlock(&c->lock);
    return NULL;
}

/* The items lie in one array, whose order breaks ties. */
static int dearer_first(const void *first, const void *second)
{
    const thread_task *const a = first, *const b = second;
    return a->cost != b->cost ? (a->cost < b->cost) - (a->cost > b->cost)
                              : (a->item > b->item) - (a->item < b->item);
}

void thread_pool_run(thread_task *tasks, size_t count, double room, int width,
                     void (*work)(thread_task *))
{
    SCOPED_POOL(memory);
    const int setting = omp_get_max_threads();
    const int threads = setting < omp_get_thread_limit() ? setting : omp_get_thread_limit();
    if (count == 0)
        return;
    thread_pool c = {tasks,
                     tasks + count,
                     work,
                     room,
                     threads,
                     0,
                     PTHREAD_MUTEX_INITIALIZER,
                     PTHREAD_COND_INITIALIZER};
    pthread_t *const helpers = NEW(&memory, pthread_t, threads);
    int hired = 0;
    qsort(tasks, count, sizeof *tasks, dearer_first);
    while (hired + 1 < threads && hired + 1 != width && (size_t)hired + 1 < count &&
           pthread_create(&helpers[hired], NULL, serve, &c) == 0)
        hired++;
    (void)serve(&c);
    while (hired > 0)
        pthread_join(helpers[--hired], NULL);
    omp_set_num_threads(setting);
}
