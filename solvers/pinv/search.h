/* The search for null vectors and for the least singular value, which fills in the analysis. */
#ifndef RSMAR_SEARCH_H
#define RSMAR_SEARCH_H

#include "pinv/pipeline.h"

void analyse(pipeline *p, budget *steps);
/* Whether the entries of A are exact, and not rounded. It is found out when it is first asked. */
bool has_exact_entries(pipeline *p, budget *steps);

/* ---- Its parts */

typedef struct {
    pipeline *p;
    pseudoinverse *g;
    budget *steps;
    double tolerance;        /* of the rank rule */
    const double *weight[2]; /* the equilibration, on the sides on which g lacks it */
    bool is_own_only;        /* the equilibrated matrix has been dealt with */
    uint64_t seed;
    side first;   /* the shorter side, which has the fewer null vectors */
    int64_t room; /* for more of them */
    outcome obstacle;

    double *at[2]; /* the vector under test on one side, and its residual on the other */
    double *scratch[2];
    singular_value size;      /* of the last vector that was found null */
    double length;            /* of that vector, where the start had entries of about 1 */
    singular_value least_met; /* no less than the least that is not zero */
    singular_value dropped;   /* the largest */
    bool is_exact;            /* every vector so far is null as it came */

    triplet smallest;
    int64_t start_steps; /* of the solve that began its inverse iteration */
    bool has_start;      /* smallest.vector[first] is a random vector of the range */
} search;

static inline bool goes_on(const search *s)
{
    return !s->obstacle && !failed(s->g->a->range.work);
}

static inline void note_dropped(search *s, singular_value size)
{
    s->dropped = (singular_value){fmax(s->dropped.own, size.own),
                                  fmax(s->dropped.equilibrated, size.equilibrated)};
}

static inline bool has_own_basis(const search *s, side here)
{
    return here == s->first || (map_is_square(s->g->a) && !map_is_symmetric(s->g->a));
}

singular_value triplet_size(const search *s, const triplet *t);
/* Of s->at[here]. Leaves minus its product with A on the other side. */
singular_value measure_vector(const search *s, side here);
/* Makes s->at[here] random, with entries of one size once A is equilibrated. */
void draw_vector(search *s, side here);
/* Projects s->at[here] on the null space, outside the basis. Returns false if it vanishes,
 * or if there is an obstacle. */
bool project_on_null_space(search *s, side here);

/* The user's, and the constants. */
void try_likely_vectors(search *s, side here);
/* Adds one to the basis. Returns false once a probe vanishes. */
bool find_one(search *s, side here);
void match_sides(search *s);
/* For a back end that needs no basis. */
void probe_implicit(search *s);

/* Gives the working matrix its bases, under the rank rule. */
outcome find_null_spaces(pipeline *p, budget *steps);
/* Of A itself, after a search in the scaled matrix. Those under a rank tolerance join the bases. */
outcome find_least_singular_value(pipeline *p, budget *steps);
/* Makes the analysis's `inverse` from its `scaled`. */
outcome unscale_inverse(pipeline *p, budget *steps);

#endif
