/* Calls of the BLAS and LAPACK, whichever build is loaded. */
#ifndef RSMAR_BLAS_H
#define RSMAR_BLAS_H

/* Between these two the BLAS starts no OpenMP threads, which would compete with ours and change
 * its bits. OpenBLAS's serial build has no locks, so its callers also take turns.
 * blas_enter returns what blas_leave needs. They do not nest. */
int blas_enter(void);
void blas_leave(int threads);

#endif
