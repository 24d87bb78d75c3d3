/* One run of an outside method, and the requests that it makes. */
#ifndef EXPERIMENTS_PROTOCOL_H
#define EXPERIMENTS_PROTOCOL_H

#include "experiments/run/outside/code.h"
#include "experiments/run/outside/outside.h"
#include "experiments/run/outside/rerun.h"
#include "experiments/run/recorder.h"

typedef struct {
    const metric *quantity;
    double value;
} own_value;

typedef struct {
    pool *memory; /* of what outlasts the session */
    curve *curve;
    const matrix *a;
    const double *b;
    double scale; /* of b, and so of each iterate */
    double *in, *out;
    child *child;
    double timeout;
    int64_t steps, most_steps, products;
    bool is_complete, is_past_limit, has_broken_down, has_declared, has_copied, has_named_sources;

    own_value values[MOST_COLUMNS_OF_HISTORY]; /* of the next iterate */
    size_t value_count;

    /* Of a method that is called again for each limit. */
    bool is_rerun;
    sampler sampler;

    recorder *recorder; /* for a history; or else: */
    timed_runs *runs;   /* each `start` begins another */
    double clock_start; /* which moves on while the method waits for us to take an iterate */
} session;

/* Answers the request in `line`. False if the method is at fault. */
bool serve(session *s, char *line, error *e);
/* Takes a request that needs no answer, and so may follow the last iterate. False for any other. */
bool take_notice(session *s, const char *line);

#endif
