/* A basis of one component's null space, whichever back end it has. */
#ifndef RSMAR_SPARSE_NULL_VECTORS_H
#define RSMAR_SPARSE_NULL_VECTORS_H

#include "sparse/component.h"

/* Sets *z, which lasts as long as `memory` and the component, and adds the component's spectrum to
 * `sum`. Returns why it could not, or 0. A basis of more than `most_entries` is refused before it
 * is built, and one is only returned once A Z has been seen to be small. */
rsmar_stop find_null_vectors(component *c, side s, double most_entries, arena *memory, subspace *z,
                             spectrum *sum);

#endif
