/* A parser in a process of its own, for a library that a damaged file can crash or hang. */
#ifndef PROBLEMS_APART_H
#define PROBLEMS_APART_H

#include "problems/formats/parsers.h"

typedef bool (*parser)(pool *memory, text *bytes, selection wanted, triplets *t, error *e);

bool parse_apart(parser parse, pool *memory, text *bytes, selection wanted, triplets *t, error *e);

#endif
