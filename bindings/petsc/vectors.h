/* librsmar's arrays as PETSc's vectors, of whatever type the user's are. */
#ifndef RSMAR_PETSC_VECTORS_H
#define RSMAR_PETSC_VECTORS_H

#include <petscvec.h>

/* Until window_close, `window` holds the entries of `array`. A plain vector borrows the array
 * itself; any other, such as a nest, gets a copy. */
PetscErrorCode window_open(Vec window, const double *array);
/* `array` receives the window's entries, unless it is NULL. */
PetscErrorCode window_close(Vec window, double *array);
/* A product that fails leaves its input locked. */
PetscErrorCode vector_unlock(Vec v);

#endif
