/* The summary of a solve, with the same keys in the program, in Python and in Octave. */
#ifndef SUPPORT_OUTCOME_H
#define SUPPORT_OUTCOME_H

#include "rsmar.h"

/* Of one right-hand side. */
typedef struct {
    rsmar_result result;
    double seconds, b_norm, x_norm;
} outcome;

/* Of several: the one that failed, or else is in most doubt, with the work and remarks of all. */
outcome outcome_overall(const outcome *columns, int64_t count);

typedef struct {
    const char *key;
    enum { HOLDS_FLAG, HOLDS_COUNT, HOLDS_NUMBER, HOLDS_WORDS, HOLDS_REMARKS } kind;
    double number; /* NaN if it is not known; for remarks, their bits */
    const char *words;
} outcome_entry;

/* Ends with a NULL key. */
typedef struct {
    outcome_entry entry[32];
} outcome_entries;
outcome_entries outcome_describe(const outcome *o, const rsmar_options *asked);

/* Writes the sentence on the lowest of the bits, and clears it. False if there are none. */
bool next_remark(const rsmar_result *result, uint32_t *bits, char sentence[RSMAR_REMARK_BYTES]);
const char *range_symmetry_in_words(rsmar_structure structure);

#endif
