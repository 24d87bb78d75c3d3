/* What both libraries do on the way into a solve, and on the way out. */
#ifndef RSMAR_CALL_H
#define RSMAR_CALL_H

#include "rsmar.h"

/* Each is NULL if there is none. */
const char *fault_in_options(const rsmar_options *o);
const char *fault_in_size(const rsmar_operator *a);

/* The solve was of (a_scale A) x = b_scale b, and gave an x of this norm: puts the result's norms
 * in the user's scale, and refuses an x that this scale cannot hold. */
void unscale_result(double a_scale, double b_scale, double x_norm, rsmar_result *result);

#endif
