/* Steps 1 and 2 of the search in search.c: the vectors that are plainly null. */
#ifndef RSMAR_NULL_SEARCH_H
#define RSMAR_NULL_SEARCH_H

#include "pinv/probe.h"

typedef struct {
    probe s;
    side first;             /* the shorter side, which has the fewer null vectors */
    int64_t room;           /* for more of them */
    singular_value dropped; /* the largest */
    bool is_exact;          /* every vector so far is null as it came */
    triplet smallest;
    int64_t start_steps; /* of the solve that began its inverse iteration */
    bool has_start;      /* smallest.vector[first] is a random vector of the range */
} search;

static inline bool goes_on(const search *h)
{
    return !h->s.obstacle && !failed(h->s.g->a->range.work);
}

static inline void note_dropped(search *h, singular_value size)
{
    h->dropped = (singular_value){fmax(h->dropped.own, size.own),
                                  fmax(h->dropped.equilibrated, size.equilibrated)};
}

static inline bool has_own_basis(const search *h, side here)
{
    return here == h->first || (map_is_square(h->s.g->a) && !map_is_symmetric(h->s.g->a));
}

/* The user's, and the constants. */
void try_likely_vectors(search *h, side here);
/* Adds one to the basis. Returns false once a probe vanishes. */
bool find_one(search *h, side here);
void match_sides(search *h);
/* For a back end that needs no basis. */
void probe_implicit(search *h);

#endif
