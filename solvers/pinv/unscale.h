/* From a pseudoinverse of the scaled matrix R A C to one of A. */
#ifndef RSMAR_UNSCALE_H
#define RSMAR_UNSCALE_H

#include "pinv/pipeline.h"

/* Makes p->inverse from p->scaled. Returns why its bases are not to be trusted, or 0. */
rsmar_stop unscale_inverse(pipeline *p);

#endif
