/* Observations that a config states about its curves. Each kind is a row of the table in claims.c.
 */
#ifndef EXPERIMENTS_CLAIMS_H
#define EXPERIMENTS_CLAIMS_H

#include "experiments/model/history.h"

struct curve;
typedef struct claim claim;

/* A curve, and the column of it that a claim is about. */
typedef struct {
    const struct curve *curve;
    series values;
} subject;

enum {
    TAKES_LEVEL = 1,
    NEEDS_LEVEL = 2,
    TAKES_DECADES = 4,
    TAKES_AT = 8,
    NEEDS_STOP = 16,
    NEEDS_OWN_STOP = 32
};

/* A claim is about one curve, or about one against each of its rivals. */
typedef struct {
    const char *name;
    /* {level}, {factor} and {at} stand for its keys, and {down} for " down to LEVEL" if it has one.
     */
    const char *predicate;
    unsigned keys;
    bool (*of_one)(const claim *c, const subject *s);
    bool (*of_two)(const claim *c, const subject *s, const subject *rival);
} claim_kind;

/* It ends with a NULL name. */
extern const claim_kind claim_kinds[];
const claim_kind *claim_kind_find(const char *name);

typedef enum { CLAIM_UNSTATED, CLAIM_HOLDS, CLAIM_FAILS, CLAIM_DEPENDS } claim_outcome;
extern const char *const claim_outcome_names[];

typedef enum { AT_END, AT_BEST, AT_STOP } claim_moment;

struct claim {
    const claim_kind *kind;
    const char *method;
    name_list than;        /* none stands for all others */
    const metric *of;      /* NULL for the case's metric */
    const metric *against; /* another column of the same curve, which is then the only rival */
    double level;          /* or 0 */
    double decades;
    claim_moment at;
    claim_outcome expected;
    const char *source, *note; /* or NULL */
};

/* Over the curves of one case. False if one that it needs has failed. */
bool claim_holds(const claim *c, const struct curve *curves, size_t count);
/* Whether every curve that it needs is among those that were asked for. */
bool claim_is_selected(const claim *c, const struct curve *curves, size_t count);

/* For a reader. */
const char *claim_sentence(pool *memory, const char *case_id, const claim *c);
/* What a baseline knows it by, however its sentence is worded. */
const char *claim_identity(pool *memory, const char *case_id, const claim *c);

#endif
