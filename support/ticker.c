#include "support/ticker.h"

#include <stdio.h>
#include <time.h>
#include <unistd.h>

static void *tick(void *context)
{
    ticker *const t = context;
    struct timespec due;
    int seconds = 0;
    clock_gettime(CLOCK_REALTIME, &due);
    pthread_mutex_lock(&t->lock);
    for (due.tv_sec++; t->is_running;) {
        if (pthread_cond_timedwait(&t->ended, &t->lock, &due) != 0) {
            fprintf(stderr, "\r%s: %d s\033[K", (const char *)t->stage, ++seconds);
            due.tv_sec++;
        }
    }
    pthread_mutex_unlock(&t->lock);
    if (seconds > 0)
        fputs("\r\033[K", stderr);
    return NULL;
}

void ticker_start(ticker *t, const char *stage)
{
    *t = (ticker){stage, .lock = PTHREAD_MUTEX_INITIALIZER, .ended = PTHREAD_COND_INITIALIZER,
                  .is_running = true};
    if (!isatty(STDERR_FILENO) || pthread_create(&t->thread, NULL, tick, t) != 0)
        t->is_running = false;
}

int ticker_set(void *t, const char *stage)
{
    ((ticker *)t)->stage = stage;
    return 0;
}

void ticker_stop(ticker *t)
{
    if (!t->is_running)
        return;
    pthread_mutex_lock(&t->lock);
    t->is_running = false;
    pthread_cond_signal(&t->ended);
    pthread_mutex_unlock(&t->lock);
    pthread_join(t->thread, NULL);
}
