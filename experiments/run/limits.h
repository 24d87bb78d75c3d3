/* How long a curve runs when its config does not say: until it has levelled off, or has spent its
 * budget of work. */
#ifndef EXPERIMENTS_LIMITS_H
#define EXPERIMENTS_LIMITS_H

#include "experiments/model/curve.h"

typedef struct {
    int64_t order, nonzeros;
} system_size;

/* In multiply-adds, roughly, with the measuring. `passes` is how often a step reads its basis. */
double work_of(const method_spec *m, system_size size, int64_t steps, double passes);
int64_t budget_limit(const method_spec *m, system_size size);

/* Start from descent_start, and show it the history after each new row. */
typedef struct {
    const metric *metric;
    int64_t order;
    bool exhausts_space; /* its Krylov space ends within `order` steps, in rounding too */
    int64_t steps, last_gain, last_near_best;
    double first, best;
    double at_last_gain[3]; /* of the two residuals, and of that metric */
} descent;

descent descent_start(const method_spec *m, const metric *watched, int64_t order);
bool has_levelled_off(descent *d, const history *h);
/* Whether it ends well above where it has been, beyond the jumps of an erratic curve. */
bool has_turned_upward(const series *s);

#endif
