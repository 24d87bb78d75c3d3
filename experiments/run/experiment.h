/* Settles a config's systems, methods and limits for one matrix. */
#ifndef EXPERIMENTS_EXPERIMENT_H
#define EXPERIMENTS_EXPERIMENT_H

#include "experiments/run/limits.h"
#include "experiments/run/outside/problem_function.h"

/* Loads the matrix, builds every b and plans the curves. In a sweep, a method that does not suit
 * the matrix is skipped; otherwise it is an error. `recorded` may be NULL. */
bool experiment_prepare(pool *memory, const config *c, const problem_supply *from,
                        const matrix_entry *entry, const choice_list *recorded, experiment *x,
                        error *e);
/* Computes ||A|| and A^+ b, if its columns need them and it has none yet. */
bool scenario_complete(scenario *s, error *e);
/* Once the curves are there: marks those whose floor may be the reference's, and those of a sweep
 * that fell short of the tolerance through no fault of their method. */
void review_curves(experiment *x);

/* Whether it has too few products for a Krylov method. */
bool lacks_products(const series *s, bool has_x0);
system_size size_of(const linear_system *s);
/* The file of a stored history for this case, or NULL. */
const char *stored_history_file(pool *memory, const scenario *s, const method_spec *m);

#endif
