/* The basis of a job: its own, or one that earlier solves have left. */
#ifndef RSMAR_SHARED_BASIS_H
#define RSMAR_SHARED_BASIS_H

#include "driver/job.h"

/* Points j->basis to the shared one, if the options offer one and it can serve. */
void adopt_shared_basis(job *j);

#endif
