/* Counts a null space that the pipeline has no basis of. */
#ifndef RSMAR_SPARSE_NULLITY_H
#define RSMAR_SPARSE_NULLITY_H

#include "sparse/component.h"

/* For a component whose least nonzero singular value is known. Negative if the gap below that value
 * is too narrow, or if the count would cost too much. */
int64_t count_by_determinants(component *c);

#endif
