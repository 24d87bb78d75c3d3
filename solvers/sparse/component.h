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

typedef struct component component;

enum {
    SURE = 1,       /* it costs what it is priced at */
    TRIAL = 2,      /* it may be slow to converge, and so gets a budget */
    NEEDS_BASIS = 4 /* it has to find each null vector */
};

/* A row of the table of back ends. */
typedef struct backend_row backend_row;
struct backend_row {
    const char *name;
    double (*price)(component *c, const backend_row *r); /* INFINITY where it does not apply */
    bool (*plan)(component *c); /* orders its sparse factors, if it has any */
    bool (*set_up)(component *c);
    double parameter; /* of an iteration: the passes over A in one step */
    unsigned traits;
};
extern const backend_row backend_table[MOST_BACKENDS]; /* up to one with no name */

/* What the choice of a back end has learnt. It starts as zeros. */
typedef struct {
    const backend_row *row; /* that is being set up, or is in use */
    bool is_spent[MOST_BACKENDS];
    forecast forecast[MOST_BACKENDS]; /* zeros until the factors have been ordered */
    graph_shape shape;
    row_survey survey;
    double more_solves; /* than the right-hand sides that are to come */
    double steps;       /* of the longest solve in a trial */
    double wasted;      /* by the last trial of an iteration */
    double budget;      /* of the trial at hand */
    double nullity;     /* on the shorter side: about as many as are known to be there */
    bool is_indefinite, needs_whole_shift, is_beyond_iterations, is_out_of_steps;
    bool has_lacked_room; /* for some back end */
} policy;

struct component {
    pipeline pipeline; /* comes first, so that its address is the component's */
    const setting *setting;
    sparse a;
    linear_map map;
    matrix_view view;
    double spread[2]; /* of the factors that equilibrate each side */
    arena memory;
    policy policy;
    factor factor; /* of the back end */
};

static inline double rank_tolerance_of(const component *c)
{
    return c->setting->options.rank_tolerance;
}

/* The most that equilibration changes the ratio of two entries. */
static inline double spread_of(const component *c)
{
    return c->spread[RIGHT] * c->spread[LEFT];
}

static inline double longer(const component *c)
{
    return (double)greatest(c->map.range.n, c->map.domain.n);
}

/* The bytes that may still be taken. */
double room_left(const setting *s);
row_survey survey(component *c); /* all false unless it is square */
bool may_be_definite(component *c);
/* Whether factors fit in memory, and in what the call may spend. */
bool can_afford(component *c, forecast f);
/* The steps of an iteration that cost so much. */
double steps_for(const component *c, const backend_row *r, double cost);
/* The most that a back end may look for, by the memory and the work of keeping them orthogonal. */
double most_null_vectors(const component *c);

bool is_backend(const char *name);
/* Sets up the cheapest back end that is left for the component of this pipeline. */
bool cheapest_backend(pipeline *p);

/* Why no back end has succeeded, given how the attempts ended. */
outcome cause_of_failure(const component *c, outcome stop);

/* 10^(1 - d), if the entries have d significant digits, from 3 to 13; else 0. */
double saved_precision(const rsmar_csr *a);
/* The spectrum of an analysed component, with the gap above the singular values that its saved
 * digits explain. If they explain none, the gap runs from 0 to the least one. */
spectrum find_digit_gap(component *c);
/* Adds the warning, and the rank tolerance to try, if the components agree on a gap. */
void note_saved_digits(spectrum *known, double a_norm, double precision);

/* The nullity of an analysed component that has no basis. Negative if the gap below its least
 * nonzero singular value is too narrow, or if the count would cost too much. */
int64_t count_by_determinants(component *c);
/* Sets *z, which lasts as long as `memory` and the component, and adds the component's spectrum to
 * `sum`. A basis of more than `most_entries` is refused before it is built, and one is only
 * returned once A Z has been seen to be small. */
outcome find_null_vectors(component *c, side s, double most_entries, arena *memory, subspace *z,
                          spectrum *sum);

#endif
