/* One call of rsmar_solve: the system as the methods see it, and the steps spent on it. */
#ifndef RSMAR_JOB_H
#define RSMAR_JOB_H

#include "methods/methods.h"

typedef struct {
    rsmar_options options;
    workspace *work;
    linear_map a;
    double signature; /* changes with A */
    bool is_aligned;  /* A is square, and on every process x and b have one length */
    basis *basis;

    /* The methods work on (a.scale A) x = b_scale b, so the user's x is x_scale times theirs. */
    double b_scale, x_scale;
    double *b, *x0, *x;

    int64_t iterations, iteration_limit;
} job;

/* A method, and the steps after which its cycle restarts or is out of memory. */
typedef struct {
    rsmar_method id;
    const method *method;
    int64_t restart, memory_steps;
} plan;

/* Whether A is symmetric, and too large for a full basis to be the first choice. */
bool prefers_lanczos(const job *j);

plan plan_for(const job *j, rsmar_method id);
/* Runs c for at most `steps_left` steps. */
void plan_run(const plan *p, job *j, cycle *c, int64_t steps_left);
/* Whether c ended for lack of memory. */
bool plan_ran_out(const plan *p, const cycle *c);

/* Shows x, which it may overwrite, to the monitor. Returns false if the solve is to end. */
bool show_iterate(job *j, int64_t iteration, int64_t products, double *x);

#endif
