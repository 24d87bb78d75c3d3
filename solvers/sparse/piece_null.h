/* The null spaces of one piece, whichever route has set it up. */
#ifndef RSMAR_SPARSE_PIECE_NULL_H
#define RSMAR_SPARSE_PIECE_NULL_H

#include "sparse/piece.h"

/* Sets *z, which lasts as long as `memory` and the piece. Returns why it could not, or 0; a basis
 * of more than `most_entries` is refused before it is built. */
rsmar_stop piece_null_space(piece *p, side s, double most_entries, arena *memory, subspace *z,
                            uint32_t *remarks);

#endif
