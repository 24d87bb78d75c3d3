/* A line on a terminal that says what a long computation is doing, from its second second on. A
 * thread of its own keeps it going through calls that report nothing. */
#ifndef SUPPORT_TICKER_H
#define SUPPORT_TICKER_H

#include <pthread.h>
#include <stdbool.h>

typedef struct {
    _Atomic(const char *) stage;
    pthread_t thread;
    pthread_mutex_t lock;
    pthread_cond_t ended;
    bool is_running;
} ticker;

void ticker_start(ticker *t, const char *stage);
/* An rsmar_progress. */
int ticker_set(void *t, const char *stage);
/* Clears the line. */
void ticker_stop(ticker *t);

#endif
