/* Observations that a config states about its curves. docs/checks.md gives the vocabulary. */
#ifndef EXPERIMENTS_CLAIMS_H
#define EXPERIMENTS_CLAIMS_H

#include "experiments/run/experiment.h"

/* The claim in words, which also name it in a baseline. */
const char *claim_statement(pool *memory, const scenario *s, const cJSON *claim);
/* Over the curves of one case. False if one that it needs has failed. */
bool claim_holds(const cJSON *claim, const curve *curves, size_t count);
/* Whether every curve that it needs is among those that were asked for. */
bool claim_is_selected(const cJSON *claim, const curve *curves, size_t count);

#endif
