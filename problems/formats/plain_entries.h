/* Lines of "i j value" and nothing else, read on all threads. */
#ifndef PROBLEMS_PLAIN_ENTRIES_H
#define PROBLEMS_PLAIN_ENTRIES_H

#include "problems/triplets.h"

/* The start of the first line after `at`, or `end`. */
const char *after_line(const char *at, const char *end);

/* Adds an entry for each line of [first, last), if that leaves at most `most`. Returns false, and
 * adds none, unless every line is plain and valid: the caller's own reader then says why. */
bool take_plain_entries(const char *first, const char *last, bool is_integer, int64_t most,
                        triplets *t);

#endif
