/* How long a curve runs when its config does not say: until it has levelled off, or has spent its
 * budget of work. */
#ifndef EXPERIMENTS_LIMITS_H
#define EXPERIMENTS_LIMITS_H

#include "experiments/config/config.h"

/* In operations as work_of counts them: some seconds of one processor. */
#define WORK_BUDGET 5e10
#define WORK_BUDGET_IN_WORDS "5e10"

typedef struct {
    int64_t order, nonzeros;
} system_size;

/* In multiply-adds, roughly, with the measuring. `passes` is how often a step reads its basis. */
double work_of(const method_spec *m, system_size size, int64_t steps, double passes);
/* The limit that the config gives or that version 1 implies; or else -1. */
int64_t stated_limit(const config *c, const case_spec *s, const char *method, int64_t n);
int64_t budget_limit(const method_spec *m, system_size size);

/* Start from descent_start, and show it each step of a curve in turn. */
typedef struct {
    metric metric;
    int64_t order;
    bool exhausts_space; /* its Krylov space ends within `order` steps, in rounding too */
    int64_t steps, last_gain, last_near_best;
    double first, best;
    measurement at_last_gain; /* of each metric */
} descent;

descent descent_start(const method_spec *m, metric watched, int64_t order);
bool has_levelled_off(descent *d, const measurement *now);
/* Whether it ends well above where it has been, beyond the jumps of an erratic curve. */
bool has_turned_upward(const history *h, metric m);

#endif
