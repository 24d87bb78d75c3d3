/* The versions of the interpreter and of the packages that an outside method loaded. */
#ifndef EXPERIMENTS_VERSIONS_H
#define EXPERIMENTS_VERSIONS_H

#include "support/text.h"

typedef struct {
    text_pair *all; /* by name */
    size_t count;
} version_list;

/* Takes "NAME VERSION", in the place of any version that the name has. False if it is not that. */
bool versions_add(pool *memory, version_list *list, const char *words);
version_list versions_copy(pool *memory, const version_list *list);
/* In words; NULL if they agree, or if none were recorded. */
const char *versions_differ(pool *memory, const version_list *now, const version_list *recorded);

#endif
