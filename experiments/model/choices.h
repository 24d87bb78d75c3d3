/* What the defaults of a config chose. A baseline records it, so that a machine that rounds
 * otherwise does not choose otherwise. */
#ifndef EXPERIMENTS_CHOICES_H
#define EXPERIMENTS_CHOICES_H

#include "support/digest.h"
#include "support/text.h"

typedef struct {
    const char *what;  /* "methods", "rhs", "system", "reference" or "limit" */
    const char *value; /* one word */
    const char *key;   /* a short hash of all that the choice depends on */
    const char *name;  /* of the matrix, the case or the curve */
} choice;

typedef struct {
    choice *all;
    size_t count;
} choice_list;

const char *short_hash(pool *memory, digest d);
/* The value, or NULL. `list` may be NULL. */
const char *choice_find(const choice_list *list, const char *what, const char *key);
/* Adds a copy, in place of an earlier choice of that kind and name. */
void choice_set(pool *memory, choice_list *list, choice made);

#endif
