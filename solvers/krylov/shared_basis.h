/* An Arnoldi basis that earlier solves have left. */
#ifndef RSMAR_SHARED_BASIS_H
#define RSMAR_SHARED_BASIS_H

#include "arnoldi/basis.h"

/* The one that the options offer, if it can serve; else NULL. `digest` is that of A. */
basis *adopt_shared_basis(const rsmar_options *o, const space *s, uint64_t digest);

#endif
