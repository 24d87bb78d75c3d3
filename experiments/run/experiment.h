/* One matrix of a config, with its systems and its curves. */
#ifndef EXPERIMENTS_EXPERIMENT_H
#define EXPERIMENTS_EXPERIMENT_H

#include "experiments/config/config.h"
#include "problems/equivalent.h"

/* A case, with all that its config left open settled. */
typedef struct {
    case_spec spec;
    const problem *problem;
    size_t first_curve, curve_count;
    linear_system system;
    const char *id;       /* CASE, or MATRIX/CASE in a sweep */
    const char *identity; /* of A and b, the same on any machine */
} scenario;

/* Where a curve is stopped: by the discrepancy principle, or by the library left to itself. */
typedef struct {
    const char *reason; /* NULL if it is not */
    bool is_success;
    int64_t steps, products;
    double value;    /* of the case's metric */
    double estimate; /* the library's of that, or NaN */
} stop_mark;

typedef struct {
    scenario *scenario;
    const method_spec *method;
    const char *id; /* the scenario's, and /METHOD */
    int64_t max_iterations;
    uint32_t copy; /* on any but 0 the system is permuted */

    history history;
    const char *stop;
    stop_mark mark;
    const double *restored; /* a picture: the iterate at the mark, or else the last */
    double seconds;
    bool shared_basis, shared_cores; /* with other curves, during those seconds */
    bool reused;
    const error *failure; /* or NULL */
} curve;

typedef struct {
    const config *config;
    problem problem;
    const method_spec *methods;
    size_t method_count;
    scenario *scenarios; /* one for each of the config's cases */
    curve *curves;       /* by case, then by method */
    size_t curve_count;
} experiment;

/* Loads the matrix, builds every b and plans the curves. In a sweep, a method that does not suit
 * the matrix is a failed curve; otherwise it is an error. */
bool experiment_prepare(pool *memory, const config *c, const collection *from,
                        const matrix_source *source, experiment *x, error *e);

/* The methods of a sweep that names none. */
const method_spec *sweep_methods(pool *memory, const config *c, size_t *count);
int64_t iteration_limit(const case_spec *s, const char *method, int64_t n);

/* Of the problem and the settings: all that the curve depends on, but for the code and the CPU. */
digest curve_settings(const curve *c);
void curve_fail(pool *memory, curve *c, const error *e);

bool has_pictures(const scenario *s);
/* Computes A^+ b if the scenario measures errors and has none yet. */
bool scenario_complete(pool *memory, scenario *s, error *e);

#endif
