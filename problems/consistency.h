/* Whether b lies in the range of A. */
#ifndef PROBLEMS_CONSISTENCY_H
#define PROBLEMS_CONSISTENCY_H

#include "problems/account.h"

/* Unknown if the account has no A^+ b, and needs one to tell. b must last as long as the account.
 */
rsmar_consistency find_consistency(account *of, const double *b);

#endif
