/* What a check found of one config, and check.json. Only a failure fails the check. */
#ifndef EXPERIMENTS_MODEL_VERDICTS_H
#define EXPERIMENTS_MODEL_VERDICTS_H

#include "experiments/model/manifest.h"

typedef enum { ON_BASELINE, ON_LANDMARKS, ON_CLAIM, ON_ANYTHING } verdict_kind;
typedef enum { UNCHECKED, PASSED, FAILED, ADVISORY, SKIPPED, DEPENDS, ANY_FINDING } verdict_finding;
extern const char *const verdict_kind_names[], *const finding_names[];

typedef struct {
    verdict_kind kind;
    const char *name;
    verdict_finding finding;
    const char *detail;
    const char *picture; /* a file among the results, or NULL */
    double distance;     /* in decades from the published points, or NaN */

    /* Of a claim. */
    claim_outcome outcome, expected;
    const char *source, *note; /* or NULL */
} verdict;

typedef struct {
    const char *name;
    verdict *all;
    size_t count;
    bool names_histories; /* the first release's do not */
    text_pair *histories; /* each curve that was judged, with its hash */
    size_t history_count;
} verdict_list;

bool verdicts_write(const char *folder, const verdict_list *list, error *e);
/* NULL on failure. */
const verdict_list *verdicts_read(pool *memory, const char *folder, error *e);
/* Whether they are verdicts on the curves of that manifest. */
bool verdicts_fit(const verdict_list *list, const manifest *m);
/* `list` may be NULL. */
int verdicts_count(const verdict_list *list, verdict_kind kind, verdict_finding finding);

#endif
