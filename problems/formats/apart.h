/* A parser in a process of its own, for a library that a damaged file can crash or hang. */
#ifndef PROBLEMS_APART_H
#define PROBLEMS_APART_H

#include "problems/formats/parsers.h"

/* `path` is a temporary copy of the bytes, which the parser may remove once it has it open. */
typedef bool (*parser)(pool *memory, const char *path, selection wanted, triplets *t, error *e);

bool parse_apart(parser parse, pool *memory, const text *bytes, selection wanted, triplets *t,
                 error *e);

#endif
