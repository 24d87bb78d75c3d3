/* Claims in the report: whether each holds, and apart from that whether it was expected to. */
#ifndef EXPERIMENTS_REPORT_CLAIMS_H
#define EXPERIMENTS_REPORT_CLAIMS_H

#include "support/json.h"

/* `verdicts` is the document of check.json. */
void add_claim_tally(text *page, const cJSON *verdicts);
void add_claims(text *page, const cJSON *verdicts);

#endif
