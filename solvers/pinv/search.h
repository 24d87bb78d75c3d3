/* The search for null vectors and for the least singular value. Each function returns why it could
 * not end, or 0. */
#ifndef RSMAR_SEARCH_H
#define RSMAR_SEARCH_H

#include "pinv/pipeline.h"

/* Not an rsmar_stop that a user sees: the back end needs a basis, which would be too large. */
#define STOP_NULLITY RSMAR_STOP_EXHAUSTED

/* Gives p->working its bases, under the rank rule, and fills in p->spectrum. */
rsmar_stop find_null_spaces(pipeline *p);
/* After a search in the scaled matrix: the least singular value of A itself. Those under the user's
 * rank tolerance join the bases of p->inverse. */
rsmar_stop find_least_singular_value(pipeline *p);

#endif
