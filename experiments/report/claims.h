/* Claims in the report: whether each holds, and apart from that whether it was expected to. */
#ifndef EXPERIMENTS_REPORT_CLAIMS_H
#define EXPERIMENTS_REPORT_CLAIMS_H

#include "experiments/model/verdicts.h"

/* `verdicts` may be NULL. */
void add_claim_tally(text *page, const verdict_list *verdicts);
void add_claims(text *page, const verdict_list *verdicts);

#endif
