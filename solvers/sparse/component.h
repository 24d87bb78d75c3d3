/* One connected component of the matrix, with its pipeline. */
#ifndef RSMAR_SPARSE_COMPONENT_H
#define RSMAR_SPARSE_COMPONENT_H

#include "pinv/pipeline.h"
#include "sparse/backends/factor.h"
#include "sparse/graph.h"

enum { MOST_BACKENDS = 16 };

/* What all components are solved under. */
typedef struct {
    workspace *work;
    rsmar_options options; /* of the solve at hand, as they apply to a component */
    double a_norm;         /* of the whole matrix, */
    int64_t size;          /* and the larger of its two dimensions */
    double precision;      /* with which its entries seem to have been saved, or 0 */
    double solves;         /* the right-hand sides that are to come */
    double most_cost;      /* of a back end, as prices.c counts it */
    bool only_factors;
    bool counts_nullity; /* even where x needs no basis of the null space */
} setting;

/* What the choice of a back end has learnt. It starts as zeros. */
typedef struct {
    bool is_spent[MOST_BACKENDS];
    forecast forecast[MOST_BACKENDS]; /* zeros until the factors have been ordered */
    int in_use, planned;              /* rows of the table */
    factor plan;
    graph_shape shape;
    double more_solves; /* than the right-hand sides that are to come */
    double wasted;      /* by the last trial of an iteration */
    double budget;      /* of the trial at hand */
    bool has_large_nullity, is_indefinite, has_factored, has_solved_directly, is_out_of_steps;
} policy;

typedef struct {
    const setting *setting;
    sparse a;
    linear_map map;
    arena memory;
    pipeline pipeline;
    policy policy;
} component;

/* Equilibrates. c->a and c->memory must be set, and the rest zero. c must then stay where it is. */
void component_start(component *c, const setting *s);
void component_free(component *c);

/* The bytes that may still be taken. */
double room_left(const setting *s);

bool is_backend(const char *name);
/* Whether there is a back end: the one that served last, or else the first choice. */
bool first_backend(component *c);
/* Sets up the cheapest back end that is left. Returns false if there is none. */
bool next_backend(component *c);

#endif
